import { quote } from "../../engine/names";
import { refuse } from "../../engine/refusal";
import type { ImportOptions } from "../options";

const YES = /^(x|y|yes|true|1|✓|✔\ufe0f?|✅|☑\ufe0f?|•|●)$/iu;
const NO = /^(n|no|false|0|-|–|—|☐|)$/iu;

export const isTick = (cell: string): boolean => YES.test(cell);
export const isBlank = (cell: string): boolean => NO.test(cell);

export function truthOf(cell: string, column: string): boolean {
  if (!isTick(cell) && !isBlank(cell))
    refuse("invalid", `${quote(cell)} under ${quote(column)} is neither a tick (x, yes, 1) nor a blank (no, 0).`);
  return isTick(cell);
}

/** Not split at commas, which names hold more often. */
export function namesIn(cell: string): string[] {
  return cell
    .split(/[;|\n]/)
    .map((name) => name.trim())
    .filter(Boolean);
}

const NUMERIC = /^(\d\d?)([./-])(\d\d?)\2(\d{4})$/;
const NAMED = /^(\d\d?)[ -]([a-z]{3})[a-z]*[ -](\d{4})$/i;
const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

type Order = ImportOptions["dates"];

/** The order that a table's dates show by themselves, as 25/04/2027 does. */
export function orderOf(dates: readonly string[]): Order {
  const parts = dates
    .filter((date) => !/^\d+\./.test(date))
    .map((date) => NUMERIC.exec(date.split(" ")[0] ?? "") ?? []);
  const isDayFirst = parts.some(([, first]) => Number(first) > 12);
  const isMonthFirst = parts.some(([, , , second]) => Number(second) > 12);
  return isDayFirst === isMonthFirst ? undefined : isDayFirst ? "day-first" : "month-first";
}

function isoDate(date: string, order: Order): string {
  const iso = (year = "", month = "", day = ""): string => `${year}-${month.padStart(2, "0")}-${day.padStart(2, "0")}`;
  const named = NAMED.exec(date.replace(/^([a-z]{3,9}) (\d\d?),? /i, "$2 $1 "));
  if (named) return iso(named[3], String(MONTHS.indexOf(named[2]?.toLowerCase() ?? "") + 1), named[1]);
  const [, first, separator, second, year] = NUMERIC.exec(date) ?? [];
  if (!year) return date.replace(/^(\d{4})\/(\d\d)\/(\d\d)$/, "$1-$2-$3");
  // Nobody writes the month first with dots.
  if (separator === ".") return iso(year, second, first);
  if (!order && Number(first) !== Number(second)) {
    refuse(
      "invalid",
      `${quote(date)} could have the day or the month first. Say which (--dates day-first or month-first).`,
    );
  }
  return order === "month-first" ? iso(year, first, second) : iso(year, second, first);
}

/** As the engine takes it, which refuses what is still no date. A spreadsheet's times have no zone, and are taken as UTC. */
export function instantIn(cell: string, order: Order): string {
  const [, date, hours, rest, half] = /^(.*)[ T](\d\d?)(:\d\d(?::\d\d(?:\.\d+)?)?) ?([ap]m)?$/i.exec(cell) ?? [];
  if (!date) return isoDate(cell, order);
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  return `${isoDate(date, order)}T${String(hour).padStart(2, "0")}${rest}Z`;
}
