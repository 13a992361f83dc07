import { InvalidArgumentError, Option } from "commander";
import type { Command } from "commander";
import { MEANINGS } from "@/lib/features/files/source/options";
import type { ImportOptions } from "@/lib/features/files/source/options";

type Columns = NonNullable<ImportOptions["columns"]>;
type Values = NonNullable<ImportOptions["only"]>;

export type ImportFlags = Omit<ImportOptions, "columns" | "roles"> & {
  column?: Columns;
  role?: string;
};

export function optionsOf<Flags extends ImportFlags>({
  column,
  role,
  ...rest
}: Flags): Omit<Flags, "column" | "role"> & ImportOptions {
  return { ...rest, columns: column, roles: role === undefined ? undefined : [{ value: role }] };
}

function addColumn(typed: string, earlier: Columns = []): Columns {
  const [, header, word] = /^(.+)=([^=]+)$/s.exec(typed) ?? [];
  const meaning = MEANINGS.find((each) => each.toLowerCase() === word?.trim().toLowerCase());
  if (!header || !meaning)
    throw new InvalidArgumentError(
      `It must be HEADER=MEANING, with one of ${MEANINGS.join(", ")}.`,
    );
  return [...earlier, { header, meaning }];
}

/** Split at the first "=", since a value may be a distinguished name. */
function addValue(typed: string, earlier: Values = []): Values {
  const [, header, value = ""] = /^([^=]+)=(.*)$/s.exec(typed) ?? [];
  if (!header) throw new InvalidArgumentError("It must be a column's header, then = and a value.");
  return [...earlier, { header, value }];
}

function addSeparator(typed: string, earlier: Values = []): Values {
  if (typed.endsWith("="))
    throw new InvalidArgumentError("It must be HEADER=SEPARATOR, HEADER=newline or HEADER=none.");
  return addValue(typed, earlier);
}

function oneRole(typed: string, earlier: string | undefined): string {
  if (earlier !== undefined || typed.trim() === "")
    throw new InvalidArgumentError("It must name one role, once.");
  return typed.trim();
}

/** Adds the flags of every command that reads tables. */
export function withTableFlags(command: Command): Command {
  return command
    .option(
      "--column <header=meaning>",
      'say what a column means, or give the meaning "ignore"; may be repeated',
      addColumn,
    )
    .option(
      "--only <header=value>",
      "keep only the rows that have this value; may be repeated",
      addValue,
    )
    .option(
      "--split <header=separator>",
      "say what separates several names in a cell, or none",
      addSeparator,
    )
    .option(
      "--encoding <name>",
      "the encoding of files that are not Unicode, such as gbk or windows-1251",
    )
    .option(
      "--leave-out",
      "skip what is struck through, and Casbin lines that Rolebook can't express",
    );
}

export function withImportFlags(command: Command): Command {
  return withTableFlags(command)
    .option("--role <name>", "assign everyone in a list of users to this role", oneRole)
    .addOption(
      new Option("--dates <order>", "how to read 03/04/2027").choices(["day-first", "month-first"]),
    )
    .addOption(
      new Option("--cross <meaning>", "what a cross means in a matrix").choices(["yes", "no"]),
    )
    .addOption(
      new Option(
        "--across <names>",
        "what the columns are in a matrix that has a row for each role",
      ).choices(["transactions", "users"]),
    );
}
