import { expect, test } from "vitest";
import { misspeltSettings, readSettings } from "./settings";

test("a near miss is named with what it may mean, and other programs' variables are left alone", () => {
  const meant = (name) => misspeltSettings({ [name]: "x" })[0]?.match(/mean (\w+)/)[1];
  expect(
    ["ROLEBOOK_DATA_DIR", "ROLEBOOK_DATABASE_URL", "DATABASE_URI", "ROLEBOOK_BEHIND_PROXI"].map(
      meant,
    ),
  ).toEqual(["ROLEBOOK_DATA", "DATABASE_URL", "DATABASE_URL", "ROLEBOOK_BEHIND_PROXY"]);
  for (const name of ["ROLEBOOK_KEY", "ROLEBOOK_SERVICE_HOST", "ROLEBOOK_URL", "PATH"])
    expect(meant(name)).toBeUndefined();
});

test("each bad value is named", () => {
  expect(() => readSettings({ ROLEBOOK_LOG: "loud", PORT: "0" })).toThrow(
    /PORT must be a number.*ROLEBOOK_LOG must be one of debug/,
  );
});
