import { DAY } from "@/lib/engine/model/instants";
import { quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import type { ImportOptions } from "../source/options";
import { refuseWith } from "../source/remedies";
import { isPlaceholder } from "./marks";
import { fold, Words } from "./words";

type Order = ImportOptions["dates"];

const NUMERIC = /^(\d\d?)([./-]) ?(\d\d?)\2 ?(\d{4}|\d\d)\.?$/;
const YEAR_FIRST =
  /^(\d{4})(?:[./-] ?|年|년 ?)(\d\d?)(?:[./-] ?|月|월 ?)(\d\d?)[.日일]?$|^(\d{4})(\d\d)(\d\d)$/;
const NAMED =
  /^(?:\p{L}+ )??(?:(\d\d?) ?(?:st|nd|rd|th|er)? ?(?:of |de )?(\p{L}+)|(\p{L}+) (\d\d?)(?:st|nd|rd|th)?) (?:de )?(\d{4}|\d\d)$/u;
const TIME = /^(.+?)(?:,? +(?:at )?|T)(\d\d?):(\d\d)(:\d\d(?:\.\d+)?)? ?([ap]\.?m\.?)? ?(.*)$/i;
const ZONE = /^(?:Z|UTC|GMT)? ?(?:([+-])(\d\d?):?(\d\d)?)?(?: UTC)?$/i;
/** LDAP's generalized time, and SAP's time stamps. */
const COMPACT_TIME = /^(\d{8})T?(\d\d)(\d\d)(\d\d)(?:\.\d+)?(Z|[+-]\d{4})?$/;

const NO_END =
  new Words(`permanent* never never_expires no_expiry no_expiration no_end no_end_date does_not_expire indefinite* unlimited
  forever ongoing open_ended infinity unbefristet unbegrenzt nie niemals dauerhaft jamais illimité indéterminée nunca indefinido mai
  nooit onbepaald бессрочно 永久 長期 长期 無期限`);

/** How SAP, MySQL, .NET and Windows write a date that is not set. */
const UNSET =
  /^(not set$|0{8}|00[./]00[./]0000|0000-00-00|(0001|1601)-01-01|0?1[./]0?1[./](0001|1601))(?!\d)/i;

export const isUnset = (cell: string): boolean => isPlaceholder(cell) || UNSET.test(cell);
export const meansNoEnd = (cell: string): boolean =>
  cell === "∞" || (!/\d/.test(cell) && NO_END.include(cell));

let months: Map<string, number> | undefined;

function monthOf(name: string): number | undefined {
  months ??= new Map(
    ["sv", "da", "pl", "nl", "pt", "it", "es", "fr", "de", "en"].flatMap((locale) => {
      const format = new Intl.DateTimeFormat(locale, { month: "long", timeZone: "UTC" });
      return Array.from({ length: 12 }, (_, month) =>
        fold(format.format(Date.UTC(2000, month))),
      ).flatMap((long, month) =>
        [long, long.slice(0, 4), long.slice(0, 3)].map((word) => [word, month + 1] as const),
      );
    }),
  );
  // "jui" starts the French for both June and July.
  return name === "jui" ? undefined : name === "mrz" || name === "mrt" ? 3 : months.get(name);
}

interface DateParts {
  readonly year: string;
  readonly month: string;
  readonly day: string;
  /** The month and the day may be the other way round. */
  readonly isAmbiguous?: boolean;
}

function partsOf(date: string): DateParts | undefined {
  const [year, month, day] = YEAR_FIRST.exec(date)?.slice(1).filter(Boolean) ?? [];
  if (year && month && day) return { year, month, day };
  const [, first, separator, second, last] = NUMERIC.exec(date) ?? [];
  // Nobody writes the month first with dots.
  if (first && second && last)
    return { year: last, month: second, day: first, isAmbiguous: separator !== "." };
  const named = NAMED.exec(fold(date));
  const number = named && monthOf(named[2] ?? named[3] ?? "");
  return number
    ? { year: named[5] ?? "", month: String(number), day: named[1] ?? named[4] ?? "" }
    : undefined;
}

function timeOf(cell: string): { date: string; time?: string; zone: string } {
  const spelled = cell.replace(/\s/g, " ").replace(COMPACT_TIME, "$1 $2:$3:$4$5");
  const [, date, hours, minutes, seconds = ":00", half, zone = ""] = TIME.exec(spelled) ?? [];
  if (!date) return { date: spelled, zone };
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  return { date, time: `${String(hour).padStart(2, "0")}:${minutes}${seconds}`, zone };
}

const MAX_DATE_LENGTH = 60;

/** The year of what looks like a date, in any spelling that is read or refused as one. */
function yearOf(cell: string): number | undefined {
  const parts =
    cell.length <= MAX_DATE_LENGTH && /\d/.test(cell) ? partsOf(timeOf(cell).date) : undefined;
  if (
    !parts ||
    Math.min(Number(parts.month), Number(parts.day)) > 12 ||
    Math.max(Number(parts.month), Number(parts.day)) > 31
  )
    return undefined;
  return Number(parts.year.padStart(4, "20"));
}

const ROUGH_DATES = [
  /(^|[^\d.-])(\d\d?[./-]\d\d?[./-](19|20)\d\d|(19|20)\d\d-\d\d-\d\d)(?!\d)/,
  /^(\d\d?[./]|(\p{L}{3,9}[-–])?\p{L}{3,9}\.? |Q[1-4][ /])20\d\d$|^20\d\d[/-](\d\d|Q[1-4])$/u,
  /^(\d\d?\.? \p{L}{3,}\.?,? 20\d\d|20\d\d\.? \p{L}{3,}\.? \d\d?|20\d\d\/\d\d?\/\d\d?)(?!\d)/u,
  /^(\d\d?-\p{L}{3}-\d\d |FY ?(20)?\d\d$|\d\d?:\d\d ?[-–] ?\d\d?:\d\d$)/u,
  /^(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)-\d\d$/i,
  /^\/Date\(|^PT?\d+[DHMY]$|^\d+ ?((hour|day|week|month|year|jour|día)s?|tage|monate|mois|meses)$/i,
];

/**
 * Also a date among words, a month, a quarter or a length of time, none of which Rolebook could
 * read.
 */
export function isDateLike(cell: string): boolean {
  return (
    yearOf(cell) !== undefined ||
    (cell.length <= MAX_DATE_LENGTH && ROUGH_DATES.some((pattern) => pattern.test(cell)))
  );
}

/**
 * Whether the date is in the future: "possibly" with its day and month either way round, or
 * "surely" both ways, in any zone, and with its century written.
 */
export function isToCome(cell: string, how: "possibly" | "surely"): boolean {
  const parts = cell.length <= MAX_DATE_LENGTH ? partsOf(timeOf(cell).date) : undefined;
  if (!parts) return false;
  const { year, month, day, isAmbiguous } = parts;
  const readings = [[month, day], ...(isAmbiguous ? [[day, month]] : [])]
    .filter(([first]) => Number(first) <= 12)
    .map(([first, second]) => Date.UTC(yearOf(cell) ?? 0, Number(first) - 1, Number(second)));
  return how === "possibly"
    ? readings.some((instant) => instant > Date.now())
    : year.length === 4 && readings.every((instant) => instant > Date.now() + DAY);
}

/** The order that a table's dates show by themselves, as 25/04/2027 does. */
export function orderOf(cells: readonly string[]): Order {
  const all = cells
    .filter((cell) => cell.length <= MAX_DATE_LENGTH)
    .flatMap((cell) => partsOf(timeOf(cell).date) ?? []);
  const isDayFirst = all.some(({ isAmbiguous, day }) => isAmbiguous && Number(day) > 12);
  const isMonthFirst = all.some(({ isAmbiguous, month }) => isAmbiguous && Number(month) > 12);
  return isDayFirst === isMonthFirst ? undefined : isDayFirst ? "day-first" : "month-first";
}

/**
 * The cell as a date for the engine, which refuses it if it is still invalid. A time without a zone
 * is taken as UTC.
 */
export function instantIn(cell: string, order: Order, file: string): string {
  if (cell.length > MAX_DATE_LENGTH) return cell;
  const { date, time, zone } = timeOf(cell);
  const parts = partsOf(date);
  if (/^\d{5}([.,]\d+)?$/.test(cell))
    refuse(
      "invalid",
      `${quote(cell)} is a spreadsheet's day number. Format its column as dates, and save the file again.`,
    );
  if (!parts) return cell;
  const { year, month, day, isAmbiguous } = parts;
  if (year.length < 4)
    refuse("invalid", `${quote(cell)} does not say its century. Write the year with four digits.`);
  // Thai spreadsheets count 543 years more.
  if (/^2[56]/.test(year) && !cell.startsWith(year))
    refuse("invalid", `${quote(cell)} seems to have a Buddhist year. Write it as 2030-01-31.`);
  if (isAmbiguous && !order && Number(month) !== Number(day)) {
    const remedies = ["day-first", "month-first"].map(
      (value) => ({ option: "dates", file, value }) as const,
    );
    refuseWith(`${quote(cell)} could have the day or the month first.`, remedies);
  }
  const rest = isAmbiguous && order === "month-first" ? [day, month] : [month, day];
  const iso = [year, ...rest.map((part) => part.padStart(2, "0"))].join("-");
  if (!time) return iso;
  const [, sign, hours = "", minutes = "00"] =
    ZONE.exec(zone) ??
    refuse(
      "invalid",
      `${quote(cell)} has a zone that Rolebook does not know. Write it as UTC or +01:00.`,
    );
  return `${iso}T${time}${sign ? `${sign}${hours.padStart(2, "0")}:${minutes}` : "Z"}`;
}
