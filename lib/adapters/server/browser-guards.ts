// Security headers and the cross-site check, applied to every console request before Next sees it.
import { randomBytes } from "node:crypto";
import type { IncomingMessage, RequestListener } from "node:http";
import { ADDRESS_HEADER } from "@/lib/adapters/console/shared";
import { discardBody } from "@/lib/adapters/http/body";
import type { Settings } from "@/lib/base/settings";

/**
 * A download that stalls keeps a version of the policy in memory, so idle connections are closed.
 */
const IDLE_TIMEOUT_MS = 300_000;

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
  // Only the last entry comes from the proxy; a client can forge the others.
  const forwarded = behindProxy
    ? String(headers["x-forwarded-for"] ?? "")
        .split(",")
        .at(-1)
        ?.trim()
    : "";
  return forwarded || (socket.remoteAddress ?? "unknown");
}

/**
 * The host of the page that sent the request, or undefined if that is another site. A request
 * without Origin comes from a program, which has no victim's cookies.
 */
function ownHostOf(
  { headers: { origin, host } }: IncomingMessage,
  { url }: Settings,
): string | undefined {
  if (origin === undefined) return host ?? "";
  if (origin === url) return new URL(url).host;
  return origin.replace(/^https?:\/\//, "") === host ? host : undefined;
}

export function withBrowserGuards(settings: Settings, toConsole: RequestListener): RequestListener {
  const isDevelopment = process.env.NODE_ENV === "development";
  return (request, response) => {
    // Next reads the nonce for its scripts from the request's header.
    const policy = contentSecurityPolicy(isDevelopment);
    request.headers["content-security-policy"] = policy;
    response.setHeader("content-security-policy", policy);
    response.setTimeout(IDLE_TIMEOUT_MS).setHeader("x-content-type-options", "nosniff");
    response.setHeader("referrer-policy", "same-origin");
    response.setHeader("cross-origin-opener-policy", "same-origin");
    if (settings.url.startsWith("https:"))
      response.setHeader("strict-transport-security", "max-age=31536000");
    request.headers[ADDRESS_HEADER] = clientAddress(request, settings.behindProxy);
    if (request.method !== "GET" && request.method !== "HEAD") {
      const host = ownHostOf(request, settings);
      if (host === undefined) {
        discardBody(request);
        response.writeHead(403, { "content-type": "text/plain" });
        return void response.end(
          "This request came from another site. Behind a proxy, set ROLEBOOK_URL.",
        );
      }
      // Next makes the same check by this header, which a proxy may not have set.
      request.headers["x-forwarded-host"] = host;
    }
    toConsole(request, response);
  };
}
