// Refuses an option that applies to no file: a misspelt filter would otherwise let every row
// through.
import { quote } from "@/lib/engine/model/names";
import type { Problem } from "@/lib/engine/model/refusal";
import type { ImportOptions } from "./source/options";
import { advise } from "./source/remedies";
import { keyOf } from "./tables/columns";
import { MEMBERS } from "./tables/kinds";
import type { Table } from "./tables/layout";
import { columnsInWords } from "./tables/unknown";

export function unusedOptions(
  tables: readonly Table[],
  { only = [], split = [], roles = [] }: ImportOptions,
): Problem[] {
  const among = (file: string | undefined): Table[] =>
    tables.filter((table) => table.file === (file ?? table.file));
  const invalid = (message: string): Problem => ({ code: "invalid", message });
  const missing = [...only, ...split].flatMap(({ file, header }) => {
    if (
      among(file).some(({ columns }) =>
        columns.some((column) => keyOf(column.header) === keyOf(header)),
      )
    )
      return [];
    const found = among(file).map((table) => ` ${table.file}: ${columnsInWords(table)}`);
    return invalid(`No table has the column ${quote(header)}.${found.join("")}`);
  });
  const misplaced = roles.flatMap(({ file, value }) => {
    const lists = among(file).filter(({ kind }) => kind === MEMBERS);
    if (lists.length > 1)
      return invalid(
        `${lists.map((table) => table.file).join(" and ")} all list users, and each would give them ${quote(value)}. Import one at a time.`,
      );
    if (lists.length === 1 || among(file).some(({ kind }) => !kind)) return [];
    const remedies = among(file).flatMap((table) =>
      table.columns
        .filter(({ meaning }) => meaning === "role")
        .map(
          ({ header }) =>
            ({ option: "column", file: table.file, header, value: "ignore" }) as const,
        ),
    );
    return advise(
      `The role ${quote(value)} is for a list of users that has no column for a role, and no file is one.`,
      remedies,
    );
  });
  return [...missing, ...misplaced];
}
