import { Refusal } from "@/lib/engine/model/refusal";
import type { Problem, Remedy } from "@/lib/engine/model/refusal";

const PLACEHOLDERS: Partial<Record<Remedy["option"], string>> = {
  role: "NAME",
  encoding: "NAME, such as gbk, shift_jis, windows-1250 or windows-1251",
};

/** The remedy as a command-line flag. */
function flagOf({ option, header, value }: Remedy): string {
  if (option === "leaveOut") return "--leave-out, which only narrows access";
  if (header === undefined && option !== "column")
    return `--${option} ${value ?? PLACEHOLDERS[option]}`;
  const argument = `${header ?? "HEADER"}=${value ?? "VALUE"}`
    .replace(/["$`]/g, "\\$&")
    .replace(/\p{Cc}/gu, " ");
  return `--${option} "${argument}"`;
}

/**
 * A problem that an import option would resolve. The command prints the flags, and the wizard shows
 * controls.
 */
export function advise(cause: string, remedies: readonly Remedy[]): Problem {
  if (remedies.length === 0) return { code: "invalid", message: cause };
  return {
    code: "invalid",
    message: `${cause} Use ${remedies.map(flagOf).join(", or ")}.`,
    advice: { cause, remedies },
  };
}

export function refuseWith(cause: string, remedies: readonly Remedy[]): never {
  throw new Refusal([advise(cause, remedies)]);
}

/** Prefixes the problem with its file and row. */
export function located(where: string, { advice, ...problem }: Problem): Problem {
  return advice
    ? advise(`${where}: ${advice.cause}`, advice.remedies)
    : { ...problem, message: `${where}: ${problem.message}` };
}

/** "2, 3, 5 and 40 more" */
export function abbreviatedList(items: readonly (string | number)[], max = 10): string {
  const more = items.length - max;
  return (
    items.slice(0, max).join(", ") + (more > 0 ? ` and ${more.toLocaleString("en")} more` : "")
  );
}

const MAX_NAMED = 10;

/** A notice for each of the first few items, and then one that counts the rest after `what`. */
export function firstFew<Item>(
  items: readonly Item[],
  toNotice: (item: Item) => string,
  what: string,
): string[] {
  const more = items.length - MAX_NAMED;
  return [
    ...items.slice(0, MAX_NAMED).map(toNotice),
    ...(more > 0 ? [`${what} ${more.toLocaleString("en")} more.`] : []),
  ];
}
