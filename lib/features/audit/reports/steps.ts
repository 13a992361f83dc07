import { yieldingToEventLoop } from "@/lib/base/event-loop";
import type { Id, Instant } from "@/lib/engine/model/types";
import { Policy } from "@/lib/engine/state/policy";
import { affectedUsers } from "@/lib/engine/validation/affected-users";
import type { Row } from "@/lib/features/views/report";
import type { Store, Version } from "@/lib/store/store";
import { changesBetween, effectsBetween, policyAtRevision } from "@/lib/store/trail-past";
import { isEffectWithin } from "@/lib/features/views/unit-scope";
import type { UnitLimit } from "@/lib/features/views/unit-scope";
import { Calendar } from "./calendar";

/**
 * A commit, or an instant at which a period starts or ends. `before` and `after` are valid only
 * until the next step is read.
 */
export interface Step {
  readonly before: Policy;
  readonly after: Policy;
  readonly beforeAt: Instant;
  readonly at: Instant;
  readonly users: ReadonlySet<Id>;
  readonly isSameTree: boolean;
  /** Who made it, why, and the revision. */
  readonly cause: Row;
}

const CALENDAR: Row = ["The calendar", "A period began or ended", ""];

/** Under a limit, a commit's reason is left out unless all of the commit lies within it. */
export async function* stepsBetween(
  store: Store,
  start: Pick<Version, "policy" | "revision">,
  [from, to]: readonly [Instant, Instant],
  limit: UnitLimit | undefined,
): AsyncGenerator<Step> {
  // Two forks that are updated in place, one a commit behind the other. A new fork for each commit
  // would make a chain that gets ever slower to read.
  let before = new Policy(start.policy);
  let after = new Policy(start.policy);
  const calendar = new Calendar(from);
  for await (const user of yieldingToEventLoop(start.policy.users.sorted())) {
    calendar.note(user);
    for (const periods of [after.assignmentsByUser, after.exceptionsByUser])
      for (const period of periods.of(user.id).values()) calendar.note(period);
  }
  const passing = (instant: Instant): Step[] =>
    calendar.advance(instant).map(({ at, users }) => ({
      before,
      after,
      beforeAt: at - 1,
      at,
      users,
      isSameTree: true,
      cause: CALENDAR,
    }));

  for await (const { revision, at, actor, actorName, reason, effects } of changesBetween(
    store.db,
    start.revision,
    to,
  )) {
    yield* passing(at);
    // Writing a large import to both forks would make two more copies of the policy, so that
    // revision is loaded instead.
    const rebuilt = effects ? null : await policyAtRevision(store, revision);
    if (rebuilt) after = new Policy(rebuilt);
    for (const effect of effects ?? []) after.write(effect);
    const users = new Set<Id>();
    let isSameTree = true;
    let showsReason = true;
    for await (const part of effects
      ? [effects]
      : effectsBetween(store.db, revision - 1, revision)) {
      calendar.noteAll(part);
      isSameTree &&= part.every(({ kind }) => kind !== "unit");
      showsReason &&= !limit || part.every((effect) => isEffectWithin(limit, effect));
      for (const user of affectedUsers(before, after, part)) users.add(user);
    }
    yield {
      before,
      after,
      beforeAt: at,
      at,
      users,
      isSameTree,
      cause: [
        actor === null ? actorName : [{ kind: "user", id: actor, name: actorName }],
        (showsReason && reason) || "",
        String(revision),
      ],
    };
    if (rebuilt) before = new Policy(rebuilt);
    for (const effect of effects ?? []) before.write(effect);
  }
  yield* passing(to);
}
