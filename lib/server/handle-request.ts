import { randomBytes } from "node:crypto";
import type { IncomingMessage, RequestListener } from "node:http";
import { apiHandler, isApiPath } from "../api/handler";
import { sendJson, splitUrl } from "../api/http";
import type { DecisionLog } from "../decisions/log";
import { SCIM_PATH, scimHandler } from "../scim/handler";
import type { Settings } from "../settings";
import type { Store } from "../store/store";
import { ADDRESS_HEADER } from "./shared-store";

function contentSecurityPolicy(isDevelopment: boolean): string {
  const nonce = randomBytes(16).toString("base64");
  return [
    "default-src 'self'",
    `script-src 'self' 'nonce-${nonce}'${isDevelopment ? " 'unsafe-eval'" : ""}`,
    "style-src 'self' 'unsafe-inline'",
    "img-src 'self' data: blob:",
    "font-src 'self' data:",
    "object-src 'none'",
    "base-uri 'self'",
    "form-action 'self'",
    "frame-ancestors 'none'",
  ].join("; ");
}

function clientAddress({ headers, socket }: IncomingMessage, behindProxy: boolean): string {
  // Only the last entry is the proxy's own word; a client can write the others.
  const forwarded = behindProxy
    ? String(headers["x-forwarded-for"] ?? "")
        .split(",")
        .at(-1)
        ?.trim()
    : "";
  return forwarded || (socket.remoteAddress ?? "unknown");
}

/** Answers what needs no page, and gives the rest to the console. */
export function requestHandler(
  store: Store,
  log: DecisionLog,
  settings: Settings,
  toConsole: RequestListener,
): RequestListener {
  const isDevelopment = process.env.NODE_ENV === "development";
  const toApi = apiHandler(store, log, settings);
  const toScim = scimHandler(store, log, settings);
  return (request, response) => {
    response.setHeader("x-content-type-options", "nosniff");
    const [path] = splitUrl(request);
    // Through Next, a decision would take some twenty times as long.
    if (isApiPath(path)) return toApi(request, response);
    if (path.startsWith(`${SCIM_PATH}/`)) return toScim(request, response);
    if (path === "/health") {
      store.current().then(
        () => sendJson(response, 200, { status: "ready" }),
        () => sendJson(response, 503, { status: "The database can't be reached." }),
      );
      return;
    }
    // Next finds the nonce for its scripts in the request's copy.
    const policy = contentSecurityPolicy(isDevelopment);
    request.headers["content-security-policy"] = policy;
    response.setHeader("content-security-policy", policy);
    response.setHeader("referrer-policy", "same-origin");
    request.headers[ADDRESS_HEADER] = clientAddress(request, settings.behindProxy);
    toConsole(request, response);
  };
}
