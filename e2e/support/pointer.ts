import { serverActions } from "@/lib/testing/actions";
import { expect } from "./console";
import { centre } from "./editors";

/**
 * Holds back the requests that match. `asked` settles once one is waiting, and `release` lets all
 * of them through.
 */
export async function hold(page, matches) {
  let onAsked, release;
  const asked = new Promise((resolve) => (onAsked = resolve));
  const released = new Promise((resolve) => (release = resolve));
  await page.route("**", async (route) => {
    if (matches(route.request())) {
      onAsked();
      await released;
    }
    await route.fallback();
  });
  return { asked, release };
}

export const holdAction = (page, name) =>
  hold(page, (request) => request.headers()["next-action"] === serverActions()[name].id);

/**
 * Notes where each control is. The function that it returns fails if one has moved or changed its
 * size since.
 */
export async function watchControls(scope) {
  const before = await scope.evaluateHandle((root) =>
    [...root.querySelectorAll("button, a, input, select, textarea")].map((it) => [
      it,
      it.getBoundingClientRect(),
    ]),
  );
  return async () => {
    const moved = await before.evaluate((controls) =>
      controls
        .filter(([it, box]) => JSON.stringify(it.getBoundingClientRect()) !== JSON.stringify(box))
        .map(([it]) => it.getAttribute("aria-label") ?? (it.textContent || it.outerHTML)),
    );
    expect(moved, "controls that moved").toEqual([]);
  };
}

/**
 * Presses on a control without waiting for it to be enabled, and lets go once `meanwhile` is done.
 */
export async function press(control, meanwhile = async () => {}) {
  const { mouse } = control.page();
  await mouse.move(...(await centre(control)));
  await mouse.down();
  await meanwhile();
  await mouse.up();
}
