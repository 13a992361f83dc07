import { expect, test } from "vitest";
import { DAY } from "@/lib/engine/model/instants";
import { role, user } from "@/lib/engine/testing/desk";
import { reviewsIn } from "@/lib/testing/reviews";
import { findingsInReviews } from "./review-findings";

const deassign = (user, role) => ({ op: "deassignUser", user, role });

test("a revocation stays on Home until the access is gone by every path", async () => {
  const it = await reviewsIn([
    role("Payer", ["pay"]),
    role("Chief", [], ["Payer"]),
    user("ann", "Payer", "Chief"),
    user("bob", "Payer"),
  ]);
  const shown = async (days = 0) => {
    const actor = { via: "console", user: 0, roles: [], credential: null };
    const caller = { ...(await it.now()), store: it.store, actor, at: Date.now() + days * DAY };
    return (await findingsInReviews(caller)).map(({ title, href }) => `${title}: ${href}`);
  };
  await it.start({ roles: ["Payer"] });
  await it.decide("aud", "revoke", ["ann as Payer", "bob as Payer"]);
  await it.commit(deassign("ann", "Payer"));
  await it.close();
  const toApply = "1 revocation waits to be applied: /reviews/1?tab=revocations";
  const stillHeld = "1 revocation is not confirmed as removed: /reviews/1?tab=revocations";
  expect(await shown()).toEqual([toApply, stillHeld]);
  expect(await shown(91), "only what was never applied outlasts the follow-up").toEqual([toApply]);

  await it.commit([deassign("ann", "Chief"), deassign("bob", "Payer")]);
  expect(await shown()).toEqual([]);
});
