import { expect, test } from "vitest";
import { endInWords, instantInWords } from "./time-words";

test.each([
  ["2030-09-09T00:00Z", "UTC", "9 Sep 2030"],
  ["2030-01-09T00:00Z", "Europe/Berlin", "9 Jan 2030, 01:00 UTC+1"],
  ["2030-07-08T22:00Z", "Europe/Berlin", "9 Jul 2030"],
  ["2030-01-09T00:00Z", "America/St_Johns", "8 Jan 2030, 20:30 UTC-3:30"],
  ["2030-01-09T00:00:30Z", "UTC", "9 Jan 2030, 00:00 UTC"],
  // The clocks skipped that midnight.
  ["2018-11-04T03:00Z", "America/Sao_Paulo", "4 Nov 2018"],
])("%s in %s reads %s", (iso, zone, words) => {
  expect(instantInWords(Date.parse(iso), zone)).toBe(words);
});

test("an end at midnight is shown as the last day that counts, and any other with its time", () => {
  const end = Date.parse("2029-12-31T15:00Z");
  expect(endInWords(end, "Asia/Tokyo")).toBe("31 Dec 2029");
  expect(endInWords(end, "UTC")).toBe("31 Dec 2029, 15:00 UTC");
});
