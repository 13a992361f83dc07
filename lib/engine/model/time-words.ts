import type { Instant } from "./types";

/** An IANA name, such as Europe/Berlin. */
export type Zone = string;

// Not from Intl, whose names differ between a server and a browser.
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const MINUTE = 60_000;

const formats = new Map<Zone, Intl.DateTimeFormat>();

/** The minutes by which the zone's clocks are ahead of UTC. */
function offsetOf(instant: Instant, timeZone: Zone): number {
  if (timeZone === "UTC") return 0;
  const format =
    formats.get(timeZone) ??
    new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
  formats.set(timeZone, format);
  const [, sign = "+", hours = 0, minutes = 0] =
    /GMT([+\-−])(\d+):(\d+)/.exec(format.format(instant)) ?? [];
  return (sign === "+" ? 1 : -1) * (Number(hours) * 60 + Number(minutes));
}

/** What the zone's calendars and clocks show, as 2030-01-09 and 14:30. */
export function clockOf(instant: Instant, zone: Zone): { day: string; time: string } {
  const [day = "", time = ""] = new Date(instant + offsetOf(instant, zone) * MINUTE)
    .toISOString()
    .split("T");
  return { day, time: time.slice(0, 5) };
}

/** Whether a day begins at this instant. Where clocks jump at midnight, that is at 01:00. */
export function startsDay(instant: Instant, zone: Zone): boolean {
  return clockOf(instant - 1, zone).day !== clockOf(instant, zone).day;
}

/** "9 Jan 2030" */
export function dayInWords(instant: Instant, zone: Zone): string {
  const [day, month = 1, year] = clockOf(instant, zone).day.split("-").map(Number).reverse();
  return `${day} ${MONTHS[month - 1]} ${year}`;
}

/** "UTC", "UTC+1" or "UTC-3:30" */
function offsetInWords(instant: Instant, zone: Zone): string {
  const offset = offsetOf(instant, zone);
  if (offset === 0) return "UTC";
  const hours = Math.floor(Math.abs(offset) / 60);
  const minutes = Math.abs(offset) % 60;
  return `UTC${offset > 0 ? "+" : "-"}${hours}${minutes ? `:${String(minutes).padStart(2, "0")}` : ""}`;
}

/** "9 Jan 2030, 14:30 UTC+1" */
export function timeInWords(instant: Instant, zone: Zone): string {
  return `${dayInWords(instant, zone)}, ${clockOf(instant, zone).time} ${offsetInWords(instant, zone)}`;
}

/** With the time only where it is not the start of a day. */
export function instantInWords(instant: Instant, zone: Zone = "UTC"): string {
  return (startsDay(instant, zone) ? dayInWords : timeInWords)(instant, zone);
}

/** For the end of a period. An end at midnight is shown as the last day that counts. */
export function endInWords(instant: Instant, zone: Zone): string {
  return startsDay(instant, zone) ? dayInWords(instant - 1, zone) : timeInWords(instant, zone);
}
