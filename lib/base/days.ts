// Turns the days and times that people type into instants, in milliseconds since 1970.
import { Temporal } from "temporal-polyfill";

/** The first instant of a day such as 2030-01-09, or of the day that many days later. */
export function startOfDay(day: string, zone: string, daysLater = 0): number {
  return Temporal.PlainDate.from(day).add({ days: daysLater }).toZonedDateTime(zone)
    .epochMilliseconds;
}

/** A time that the clocks skip moves forward. One that they repeat is its first occurrence. */
export function instantAt(day: string, time: string, zone: string): number {
  return Temporal.PlainDate.from(day).toZonedDateTime({ timeZone: zone, plainTime: time })
    .epochMilliseconds;
}
