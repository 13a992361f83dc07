import "server-only";
import { Readable } from "node:stream";
import type { Caller } from "../auth/sessions";
import type { BuiltInTransaction } from "../engine/built-ins";
import { reportText } from "../reports/report";
import type { Report } from "../reports/report";
import { currentCaller, may } from "./caller";

interface Download {
  readonly name: string;
  readonly extension: "csv" | "yaml";
  readonly text: Iterable<string> | AsyncIterable<string>;
}

export async function download(
  needs: BuiltInTransaction,
  make: (caller: Caller) => Download | Promise<Download>,
): Promise<Response> {
  const caller = await currentCaller();
  if (!caller) return new Response("Sign in first.", { status: 401 });
  if (!may(caller, needs)) return new Response("Your active role does not allow this download.", { status: 403 });
  const { name, extension, text } = await make(caller);
  const day = new Date(caller.at).toISOString().slice(0, 10);
  return new Response(Readable.toWeb(Readable.from(text, { objectMode: false })) as ReadableStream, {
    headers: {
      "content-type": `text/${extension}; charset=utf-8`,
      "content-disposition": `attachment; filename="${name}-${day}-revision-${caller.revision}.${extension}"`,
      "cache-control": "no-store",
    },
  });
}

/** With a byte-order mark, without which Excel misreads accents. */
export function asCsv(name: string, report: Report): Download {
  async function* text(): AsyncGenerator<string> {
    yield "\ufeff";
    yield* reportText(report, "csv");
  }
  return { name, extension: "csv", text: text() };
}
