import { createHash } from "node:crypto";
import { plural } from "@/lib/base/plural";
import { cleanName, foldCase, isReserved, normalizeName, quote } from "@/lib/engine/model/names";
import { isRefusal, Refusal, refuse } from "@/lib/engine/model/refusal";
import type { Problem, Remedy } from "@/lib/engine/model/refusal";
import { MAX_IMPORT_BYTES, MAX_IMPORT_MIB } from "@/lib/features/files/source/limits";
import type { ImportOptions } from "@/lib/features/files/source/options";
import { decode } from "@/lib/features/files/source/source-file";
import type { SourceFile } from "@/lib/features/files/source/source-file";
import type { Statement } from "@/lib/features/files/source/statements";
import { split } from "@/lib/features/files/tables/grid";
import { PAIRS } from "@/lib/features/files/tables/kinds";
import { tableIn } from "@/lib/features/files/tables/layout";
import { readTable } from "@/lib/features/files/tables/read";
import { possibleUnitColumns } from "@/lib/features/files/tables/units";
import { withSheets } from "@/lib/features/files/tables/workbook";
import { unusedOptions } from "@/lib/features/files/unused-options";
import type { AccessPairs, Holder } from "./proposal";

interface Pair {
  readonly cells: readonly string[];
  readonly unit?: string;
  readonly where: Statement["where"];
}

interface Remarks {
  readonly notices: string[];
  readonly offers: Remedy[];
}

function barePairs(file: string, text: string): Pair[] {
  const lines = text.split(/\r\n|\n|\r/);
  const delimiter = [",", ";", "\t", "|"].find((each) =>
    lines
      .find((line) => line.trim())
      ?.trim()
      .includes(each),
  );
  const cellsOf = (line: string): string[] => {
    if (!delimiter) return line.trim().split(/\s+/);
    return line.includes('"')
      ? (split(line, delimiter, { skip_records_with_error: true })[0] ?? [])
      : line.trim().split(delimiter);
  };
  return lines.flatMap((line, i) =>
    /^[\s,;|]*$/.test(line)
      ? []
      : { cells: cellsOf(line).map(normalizeName), where: () => `${file}, row ${i + 1}` },
  );
}

function pairsIn(file: SourceFile, options: ImportOptions, { notices, offers }: Remarks): Pair[] {
  const { text, notices: own } = decode(file, options.encoding);
  notices.push(...own, ...(file.marks?.notices ?? []));
  const table = tableIn(file.name, text, options, file.marks);
  const unused = unusedOptions([table], options);
  if (unused.length > 0) throw new Refusal(unused);
  if (table.kind && table.kind !== PAIRS)
    refuse(
      "invalid",
      `${file.name} is a table of ${table.kind.holds}. Mining needs a "user,transaction" table.`,
    );
  if (!table.kind) {
    if (table.struck.size > 0 || options.only?.length)
      refuse(
        "invalid",
        `${file.name} needs the header "user,transaction" before rows can be left out or struck through.`,
      );
    notices.push(
      `${file.name} has no header that Rolebook knows, so every row was read as a user and a transaction.`,
    );
    return barePairs(file.name, text);
  }
  const { statements, notices: more, doubts } = readTable(table, options);
  const problems = doubts?.(() => false) ?? [];
  if (problems.length > 0) throw new Refusal(problems);
  notices.push(...more);
  for (const header of possibleUnitColumns(table, PAIRS))
    offers.push({ option: "column", file: file.name, header, value: "unit" });
  return statements.flatMap(({ change, where }, i) => {
    const next = statements[i + 1]?.change;
    if (change.op !== "addUser" || next?.op !== "addTransaction") return [];
    const place = statements[i + 2]?.change;
    const unit = place?.op === "addUnit" ? place.unit : undefined;
    return { cells: [change.user, next.transaction], unit, where };
  });
}

/** `spellings` holds the names so far, by their folded case. Returns the name. */
function spelledOneWay(spellings: Map<string, string>, name: string, kind: string): string {
  const first = spellings.get(foldCase(name)) ?? name;
  if (first !== name)
    refuse(
      "invalid",
      `${quote(name)} and ${quote(first)} would be one ${kind}. Spell them alike, or rename one.`,
    );
  spellings.set(foldCase(name), name);
  return name;
}

/** Who has which transaction, from a table or from two bare columns. */
export async function readAccessPairs(
  file: SourceFile,
  options: ImportOptions = {},
): Promise<AccessPairs> {
  if (file.bytes.length > MAX_IMPORT_BYTES)
    refuse("invalid", `${file.name} has more than ${MAX_IMPORT_MIB} MiB.`);
  const remarks: Remarks = { notices: [], offers: [] };
  const users = new Map<string, string>();
  const units = new Map<string, string>();
  const holders = new Map<string, { holder: Holder; held: Set<number> }>();
  const transactions = new Map<string, number>();
  const problems: Problem[] = [];
  for (const { cells, unit: place, where } of (await withSheets([file])).flatMap((sheet) =>
    pairsIn(sheet, options, remarks),
  )) {
    try {
      if (cells.length !== 2)
        refuse(
          "invalid",
          `it has ${plural(cells.length, "cell")}, and needs a user and a transaction.`,
        );
      const name = cleanName(cells[0] ?? "", "user name");
      const transaction = cleanName(cells[1] ?? "", "transaction name");
      if (isReserved(name) || isReserved(transaction))
        refuse("invalid", 'names that start with "rolebook:" are reserved.');
      const user = spelledOneWay(users, name, "user");
      const unit = place && spelledOneWay(units, cleanName(place, "unit name"), "unit");
      const key = `${user}\n${unit ?? ""}`;
      const found = holders.get(key) ?? { holder: { user, unit }, held: new Set<number>() };
      holders.set(key, found);
      if (!transactions.has(transaction)) transactions.set(transaction, transactions.size);
      found.held.add(transactions.get(transaction) ?? 0);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      problems.push({ code: "invalid", message: `${where()}: ${error.message}` });
    }
  }
  if (problems.length > 0) throw new Refusal(problems);
  if (users.size === 0) refuse("invalid", `${file.name} has no rows.`);
  const all = [...holders.values()];
  const rights = { transactions: [...transactions.keys()], held: all.map(({ held }) => [...held]) };
  const labels = all.map(({ holder: { user, unit } }) => (unit ? [user, unit] : user));
  return {
    ...rights,
    holders: all.map(({ holder }) => holder),
    ...remarks,
    mark: createHash("sha256")
      .update(JSON.stringify({ users: labels, ...rights }))
      .digest("hex")
      .slice(0, 6),
  };
}
