// The importer's answers, as the options that the command's flags would give.
import type { Remedy } from "@/lib/engine/model/refusal";
import type { ImportOptions, Meaning } from "@/lib/features/files/source/options";

export const MEANINGS: Record<Meaning, string> = {
  user: "User",
  role: "Role",
  unit: "Unit",
  parent: "Parent unit",
  senior: "Senior role",
  junior: "Junior role",
  transaction: "Transaction",
  object: "Object",
  action: "Action",
  ticks: "Ticks",
  displayName: "Full name",
  email: "Email",
  title: "Job title",
  department: "Department",
  manager: "Manager",
  enabled: "User is enabled",
  disabled: "User is disabled",
  from: "From",
  until: "Until",
  except: "Excepted transactions",
  description: "Description",
  rule: "Rule",
  kind: "Kind of rule",
  members: "Members of the rule",
  atMost: "At most",
  mode: "Enforce or monitor",
  ignore: "Ignore it",
};

const valueInWords = (value: string): string => (value === "" ? "empty" : `“${value}”`);

/**
 * The name of a remedy's form control. A remedy without a value can't be applied by a click, so its
 * button focuses that control.
 */
export function controlName({ option, file, header }: Remedy): string {
  return option === "encoding" ? option : JSON.stringify([option, file, header]);
}

const PROMPTS: Partial<Record<Remedy["option"], string>> = {
  role: "Name the role",
  encoding: "Choose the encoding",
  only: "Choose the rows to keep",
};

/** The label of a remedy's button. Undefined if the remedy has no single control. */
export function remedyInWords({ option, header, value }: Remedy): string | undefined {
  if (option === "leaveOut") return "Leave these out";
  if (value === undefined) return PROMPTS[option];
  switch (option) {
    case "column":
      if (header === undefined) return undefined;
      if (value === "ignore") return `Ignore “${header}”`;
      return value === "ticks"
        ? `“${header}” is a role`
        : `Read “${header}” as ${MEANINGS[value as Meaning]}`;
    case "only":
      return `Keep only rows where it is ${valueInWords(value)}`;
    case "split":
      if (value === "none") return `Don't split “${header}”`;
      return `Split “${header}” at ${value === "newline" ? "line breaks" : valueInWords(value)}`;
    case "dates":
      return value === "day-first" ? "The day comes first" : "The month comes first";
    case "cross":
      return `A cross means ${value}`;
    case "across":
      return `The columns are ${value}`;
    case "role":
    case "encoding":
      return undefined;
  }
}

function others<Choice extends { file?: string; header?: string }>(
  all: readonly Choice[] = [],
  { file, header }: Pick<Remedy, "file" | "header">,
): Choice[] {
  return all.filter((each) => each.file !== file || each.header !== header);
}

/** An empty list of values removes the filter. */
export function withOnly(
  options: ImportOptions,
  file: string,
  header: string,
  values: readonly string[],
): ImportOptions {
  return {
    ...options,
    only: [
      ...others(options.only, { file, header }),
      ...values.map((value) => ({ file, header, value })),
    ],
  };
}

/** A remedy without a value clears the earlier answer. */
export function withRemedy(options: ImportOptions, remedy: Remedy): ImportOptions {
  const { option, file, header = "", value } = remedy;
  const given = value === undefined ? [] : [value];
  switch (option) {
    case "column": {
      const chosen = given.map((meaning) => ({ file, header, meaning: meaning as Meaning }));
      return { ...options, columns: [...others(options.columns, remedy), ...chosen] };
    }
    case "only":
      return withOnly(options, file, header, given);
    case "split":
      return {
        ...options,
        split: [
          ...others(options.split, remedy),
          ...given.map((each) => ({ file, header, value: each })),
        ],
      };
    case "role":
      return {
        ...options,
        roles: [...others(options.roles, remedy), ...given.map((each) => ({ file, value: each }))],
      };
    case "leaveOut":
      return { ...options, leaveOut: true };
    case "dates":
    case "cross":
    case "across":
    case "encoding":
      return { ...options, [option]: value };
  }
}

/** Without the answers about files that are no longer chosen. */
export function forFiles(options: ImportOptions, files: readonly File[]): ImportOptions {
  const stays = ({ file = "" }: { file?: string }): boolean =>
    files.some(({ name }) => file === name || file.startsWith(`${name}, sheet `));
  const { columns, only, split, roles } = options;
  return {
    ...options,
    columns: columns?.filter(stays),
    only: only?.filter(stays),
    split: split?.filter(stays),
    roles: roles?.filter(stays),
  };
}
