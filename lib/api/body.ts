import { isUtf8 } from "node:buffer";
import type { IncomingMessage } from "node:http";
import { HttpError } from "./route";

export const DEEPEST_NESTING = 32;

/** Past the limit a body is thrown away, so that the client can finish and read the refusal. Past this, it is cut off. */
const MOST_DISCARDED = 64 * 2 ** 20;

export function readBytes(request: IncomingMessage, mostBytes: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    let isTooLarge = false;
    const refuse = (): void => {
      isTooLarge = true;
      chunks.length = 0;
      reject(new HttpError(413, "too-large", `The body may have at most ${mostBytes / 2 ** 20} MiB.`));
    };
    if (Number(request.headers["content-length"]) > mostBytes) refuse();
    request.on("data", (chunk: Buffer) => {
      size += chunk.length;
      if (size > MOST_DISCARDED) request.destroy();
      else if (size > mostBytes && !isTooLarge) refuse();
      else if (!isTooLarge) chunks.push(chunk);
    });
    request.on("end", () => resolve(chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks)));
    request.on("error", () => reject(new HttpError(400, "invalid", "The body was cut short.")));
  });
}

function isDeeperThan(value: unknown, depth: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  return depth === 0 || Object.values(value).some((inner) => isDeeperThan(inner, depth - 1));
}

export function parseBody({ headers }: IncomingMessage, bytes: Buffer, alsoType?: string): unknown {
  const invalid = (message: string): HttpError => new HttpError(400, "invalid", message);
  const type = headers["content-type"]?.split(";")[0]?.trim().toLowerCase() ?? "";
  if (type !== "application/json" && type !== alsoType)
    throw invalid(`The Content-Type must be ${alsoType ?? "application/json"}.`);
  if (!isUtf8(bytes)) throw invalid("The body is not UTF-8.");
  let body: unknown;
  try {
    body = JSON.parse(bytes.toString());
  } catch (error) {
    throw invalid(`The body is not JSON: ${(error as Error).message}`);
  }
  if (isDeeperThan(body, DEEPEST_NESTING)) throw invalid(`The body may be nested at most ${DEEPEST_NESTING} deep.`);
  return body;
}
