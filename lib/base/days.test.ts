import { expect, test } from "vitest";
import { instantAt, startOfDay } from "./days";

const iso = (instant) => new Date(instant).toISOString().slice(0, 16);

test("a day starts at the zone's first instant of it, however long the day is", () => {
  expect(iso(startOfDay("2030-03-31", "Europe/Berlin"))).toBe("2030-03-30T23:00");
  expect(iso(startOfDay("2030-03-31", "Europe/Berlin", 1))).toBe("2030-03-31T22:00");
  expect(iso(startOfDay("2018-11-04", "America/Sao_Paulo"))).toBe("2018-11-04T03:00");
});

test("a skipped time moves forward, and a repeated one is the first", () => {
  expect(iso(instantAt("2030-03-31", "02:30", "Europe/Berlin"))).toBe("2030-03-31T01:30");
  expect(iso(instantAt("2030-10-27", "02:30", "Europe/Berlin"))).toBe("2030-10-27T00:30");
});
