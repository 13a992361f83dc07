import { expect, test } from "vitest";
import { openingView } from "./viewport";

test("a drawing that only just fits gives up its margins, and is not cut off", () => {
  const frame = { width: 990, height: 600 };
  for (const width of [500, 1100, 1150, 1200]) {
    const { x, zoom, showsAll } = openingView({ x: 0, y: 0, width, height: 400 }, frame, undefined);
    expect([showsAll, x >= 0, x + width * zoom <= frame.width]).toEqual([true, true, true]);
  }
  expect(openingView({ x: 0, y: 0, width: 1300, height: 400 }, frame, undefined)).toMatchObject({
    x: 48,
    showsAll: false,
  });
});
