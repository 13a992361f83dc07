// One HTTP request, on a connection that the address guard made. Node's client follows no redirect.
import { request } from "node:http";
import type { IncomingMessage, OutgoingHttpHeaders } from "node:http";
import { isIP } from "node:net";
import type { Socket } from "node:net";
import { connect as startTls } from "node:tls";
import type { DeliveryAttempt } from "@/db/schema/events";
import { causeOf } from "@/lib/base/errors";
import { bareHost } from "@/lib/features/network/guard";
import type { AddressGuard } from "@/lib/features/network/guard";
import { EXCERPT_BYTES, TIMEOUT_SECONDS } from "./limits";
import { basicAuthorization, withoutCredentials } from "./url";

export interface Post {
  readonly url: URL;
  readonly isTrusted: boolean;
  readonly headers: OutgoingHttpHeaders;
  readonly body: string;
}

const ERRORS: Partial<Record<string, string>> = {
  ECONNREFUSED: "The connection was refused.",
  ECONNRESET: "The connection was closed without an answer.",
  ENOTFOUND: "The host name was not found.",
  EAI_AGAIN: "The host name could not be looked up.",
  EHOSTUNREACH: "The host can't be reached.",
  ENETUNREACH: "The host's network can't be reached.",
  ERR_SSL_WRONG_VERSION_NUMBER: "The receiver does not speak HTTPS on this port.",
};

/** PostgreSQL's JSON takes neither a NUL nor half of a surrogate pair. */
const storable = (text: string): string => text.replace(/(?![\n\t])[\p{Cc}\p{Cs}]/gu, "").trim();

function send(socket: Socket, { url, headers, body }: Post): Promise<IncomingMessage> {
  const host = bareHost(url.hostname);
  const authorization = basicAuthorization(url);
  return new Promise((resolve, reject) => {
    request({
      method: "POST",
      path: url.pathname + url.search,
      headers: { host: url.host, ...headers, ...(authorization && { authorization }) },
      createConnection: () =>
        url.protocol === "https:"
          ? startTls({ socket, host, servername: isIP(host) ? undefined : host })
          : socket,
    })
      .on("response", resolve)
      .on("error", reject)
      .on("close", () => reject(new Error(ERRORS.ECONNRESET)))
      .end(body);
  });
}

async function startOf(response: IncomingMessage): Promise<string> {
  let bytes = Buffer.alloc(0);
  try {
    for await (const chunk of response) {
      bytes = Buffer.concat([bytes, chunk]);
      if (bytes.length >= EXCERPT_BYTES) break;
    }
  } catch {
    // The status is the answer, even if the body then stalls or breaks off.
  }
  return bytes.toString("utf8", 0, EXCERPT_BYTES);
}

/** Never throws: whatever goes wrong is the attempt's `error`. */
export async function post(
  guard: AddressGuard,
  message: Post,
  stop?: AbortSignal,
  timeoutMs = TIMEOUT_SECONDS * 1000,
): Promise<DeliveryAttempt> {
  const { url, isTrusted } = message;
  const at = Date.now();
  const ending = new AbortController();
  const end = (): void =>
    ending.abort(new Error(`No answer came within ${TIMEOUT_SECONDS} seconds.`));
  const timer = setTimeout(end, timeoutMs);
  if (stop?.aborted) end();
  stop?.addEventListener("abort", end);
  try {
    const port = Number(url.port || (url.protocol === "https:" ? 443 : 80));
    const socket = await guard.connect({ host: url.hostname, port, isTrusted }, ending.signal);
    const response = await send(socket, message);
    const excerpt = withoutCredentials(storable(await startOf(response)), url);
    return { at, ms: Date.now() - at, status: response.statusCode ?? 0, error: null, excerpt };
  } catch (thrown) {
    const cause: NodeJS.ErrnoException = causeOf(ending.signal.reason ?? thrown);
    const error = ERRORS[cause.code ?? ""] ?? storable(cause.message.slice(0, EXCERPT_BYTES));
    return { at, ms: Date.now() - at, status: null, error, excerpt: "" };
  } finally {
    clearTimeout(timer);
    stop?.removeEventListener("abort", end);
    // This closes the connection.
    end();
  }
}
