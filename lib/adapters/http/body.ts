// Request bodies are checked against limits before parsing, because one parse that takes seconds
// would block every decision.
import { isUtf8 } from "node:buffer";
import type { IncomingMessage } from "node:http";
import { exceededLimit } from "@/lib/base/json-limits";
import type { JsonLimits } from "@/lib/base/json-limits";
import { HttpError } from "./route";

/** The values are enough for 100,000 changes, or 250,000 SCIM operations of one member each. */
export const JSON_LIMITS: Required<JsonLimits> = { depth: 32, values: 1_500_000, shapes: 50_000 };

/** The largest body that is read before the caller is authenticated. */
export const SMALL_BODY_BYTES = 64 * 2 ** 10;

const MAX_DISCARDED_BYTES = 128 * 2 ** 20;

const invalid = (message: string): HttpError => new HttpError(400, "invalid", message);

export function sizeInWords(bytes: number): string {
  return bytes < 2 ** 20 ? `${bytes / 2 ** 10} KiB` : `${bytes / 2 ** 20} MiB`;
}

/** A body that comes in chunks may turn out to have any size. */
export function isSmall({ headers }: IncomingMessage): boolean {
  return (
    headers["transfer-encoding"] === undefined &&
    Number(headers["content-length"] ?? 0) <= SMALL_BODY_BYTES
  );
}

/**
 * Discards the rest of a refused body, so that the client can finish sending and read the refusal.
 * An endless body is cut off.
 */
export function discardBody(request: IncomingMessage): void {
  let size = 0;
  request.on("data", (chunk: Buffer) => {
    size += chunk.length;
    if (size > MAX_DISCARDED_BYTES) request.destroy();
  });
}

export function readBytes(
  request: IncomingMessage,
  maxBytes: number,
  advice = "",
): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const refuse = (): void => {
      request.off("data", keep);
      chunks.length = 0;
      reject(
        new HttpError(
          413,
          "too-large",
          `The body may have at most ${sizeInWords(maxBytes)}. ${advice}`.trim(),
        ),
      );
    };
    const keep = (chunk: Buffer): void => {
      size += chunk.length;
      if (size > maxBytes) refuse();
      else chunks.push(chunk);
    };
    const cutShort = (): void => reject(invalid("The body was cut short."));
    if (Number(request.headers["content-length"]) > maxBytes) return refuse();
    // The client may have gone while it was being authorized.
    if (request.destroyed) return cutShort();
    request.on("data", keep);
    request.on("end", () =>
      resolve(chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks)),
    );
    request.on("error", cutShort);
  });
}

export function checkJsonLimits(json: string, limits = JSON_LIMITS): void {
  const exceeded = exceededLimit(json, limits);
  if (!exceeded) return;
  const max = limits[exceeded].toLocaleString("en");
  const messages: Record<keyof JsonLimits, string> = {
    depth: `The body may be nested at most ${max} deep.`,
    values: `The body may hold at most ${max} values.`,
    shapes: `The body may use at most ${max} different field names, or orders of them.`,
  };
  throw invalid(messages[exceeded]);
}

export function encodingError(
  { headers }: IncomingMessage,
  bytes: Buffer,
  alsoType?: string,
): HttpError | undefined {
  const type = headers["content-type"]?.split(";")[0]?.trim().toLowerCase() ?? "";
  if (type !== "application/json" && type !== alsoType)
    return invalid(`The Content-Type must be ${alsoType ?? "application/json"}.`);
  return isUtf8(bytes) ? undefined : invalid("The body is not UTF-8.");
}

export function parseJson(bytes: Buffer): unknown {
  const text = bytes.toString();
  // .NET and PowerShell may put a byte order mark first.
  const json = text.startsWith("\ufeff") ? text.slice(1) : text;
  checkJsonLimits(json);
  try {
    return JSON.parse(json);
  } catch (error) {
    throw invalid(`The body is not JSON: ${(error as Error).message}`);
  }
}

export function parseBody(request: IncomingMessage, bytes: Buffer): unknown {
  const error = encodingError(request, bytes);
  if (error) throw error;
  return parseJson(bytes);
}
