// Reads a backup once, from start to end, so that it may come from a pipe.
import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { migrations } from "@/db/migrate";
import { OperatorError } from "@/lib/base/errors";
import { headerSchema, markerSchema, namesOf } from "./format";
import type { Header } from "./format";

const BYTES_AT_A_TIME = 4 * 2 ** 20;

export interface Batch {
  readonly table: string;
  /** Each as JSON. */
  readonly rows: readonly string[];
}

export function damaged(path: string, how: string): OperatorError {
  return new OperatorError(
    `${path} is damaged: ${how}. Nothing was restored. Use another copy, or an earlier backup.`,
  );
}

const unrecognised = (path: string): OperatorError =>
  new OperatorError(`${path} is damaged, or is not a Rolebook backup.`);

/** Does not use `readline`, which also splits at U+2028, a character that a name may contain. */
async function* linesIn(path: string): AsyncGenerator<string, undefined> {
  const text = pipeline(createReadStream(path), createGunzip(), () => undefined).setEncoding(
    "utf8",
  );
  let rest = "";
  try {
    for await (const chunk of text as AsyncIterable<string>) {
      const lines = chunk.split("\n");
      lines[0] = rest + lines[0];
      rest = lines.pop() ?? "";
      yield* lines;
    }
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw code.startsWith("Z_")
      ? unrecognised(path)
      : new OperatorError(`${path} can't be read: ${message}.`);
  }
}

function parseJson(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

function headerIn(path: string, line: string): Header {
  const { data: header } = headerSchema.safeParse(parseJson(line));
  if (!header) throw unrecognised(path);
  const known = migrations().map(({ folderMillis }) => folderMillis);
  if (header.version > 1 || header.migration > Math.max(...known))
    throw new OperatorError(
      `${path} was made by a newer Rolebook. Upgrade this one to restore it.`,
    );
  if (header.version !== 1 || !known.includes(header.migration))
    throw damaged(path, "its header matches no known release");
  return header;
}

/** Finishes without an error only if the whole file is valid. */
async function* batchesIn(
  path: string,
  headerLine: string,
  tables: readonly string[],
  lines: AsyncIterator<string, undefined>,
): AsyncGenerator<Batch> {
  const digest = createHash("sha256").update(`${headerLine}\n`);
  const rows: string[] = [];
  let table: string | undefined;
  let bytes = 0;
  let count = 0;
  for (;;) {
    const { value: line } = await lines.next();
    if (line === undefined) throw damaged(path, "it was cut short");
    const marker = line.startsWith("[") ? markerSchema.safeParse(parseJson(line)).data : undefined;
    if (!marker) {
      if (!table || !line.startsWith("{"))
        throw damaged(path, "a line is neither a row nor a table's name");
      rows.push(line);
      count++;
      bytes += line.length;
    }
    if (table && rows.length > 0 && (marker || bytes > BYTES_AT_A_TIME)) {
      yield { table, rows: rows.splice(0) };
      bytes = 0;
    }
    if (marker?.[0] === "end") {
      const [, expectedRows, expectedDigest] = marker;
      if (
        count !== expectedRows ||
        (expectedDigest !== undefined && expectedDigest !== digest.digest("hex"))
      )
        throw damaged(path, "its contents are not what was written");
      if (!(await lines.next()).done) throw damaged(path, "it has data after its end marker");
      return;
    }
    digest.update(`${line}\n`);
    if (marker && !tables.includes((table = marker[1])))
      throw damaged(path, "it names an unknown table");
  }
}

export async function readBackup<Result>(
  path: string,
  work: (header: Header, batches: AsyncIterable<Batch>) => Promise<Result>,
): Promise<Result> {
  const lines = linesIn(path);
  try {
    const { value: headerLine = "" } = await lines.next();
    const header = headerIn(path, headerLine);
    return await work(
      header,
      batchesIn(path, headerLine, namesOf("TABLE", header.migration), lines),
    );
  } catch (error) {
    // A corrupt byte can cause any kind of error, and gzip's checksum comes last. Read to the end,
    // so that a bad checksum is what gets reported.
    while (!(await lines.next()).done);
    throw error;
  }
}
