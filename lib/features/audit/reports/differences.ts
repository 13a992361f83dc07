import { yieldingToEventLoop } from "@/lib/base/event-loop";
import { affectedByName, impactOf, SHIFTS } from "@/lib/engine/changes/impact";
import { ownFirst } from "@/lib/engine/model/names";
import type { Id, Instant, Ref } from "@/lib/engine/model/types";
import { Policy } from "@/lib/engine/state/policy";
import { affectedUsers } from "@/lib/engine/validation/affected-users";
import type { Report, Row } from "@/lib/features/views/report";
import type { Store } from "@/lib/store/store";
import {
  changesBetween,
  effectsBetween,
  policyAtRevision,
  versionAt,
} from "@/lib/store/trail-past";
import { Calendar } from "./calendar";

const LABELS = {
  gains: { label: "gained", tone: "good" },
  widened: { label: "widened", tone: "good" },
  narrowed: { label: "narrowed", tone: "warn" },
  loses: { label: "lost", tone: "bad" },
} as const;

/**
 * A commit, or an instant at which a period starts or ends. `before` and `after` are valid only
 * until the next step is read.
 */
interface Step {
  readonly before: Policy;
  readonly after: Policy;
  readonly beforeAt: Instant;
  readonly at: Instant;
  readonly users: ReadonlySet<Id>;
  readonly cause: Row;
}

const CALENDAR: Row = ["The calendar", "A period began or ended", ""];

async function* stepsBetween(store: Store, from: Instant, to: Instant): AsyncGenerator<Step> {
  const start = await versionAt(store, from);
  // Two forks that are updated in place, one a commit behind the other. A new fork for each commit
  // would make a chain that gets ever slower to read.
  let before = new Policy(start.policy);
  let after = new Policy(start.policy);
  const calendar = new Calendar(from);
  for await (const { id } of yieldingToEventLoop(start.policy.users.sorted())) {
    for (const periods of [after.assignmentsByUser, after.exceptionsByUser])
      for (const period of periods.of(id).values()) calendar.note(period);
  }
  const passing = (instant: Instant): Step[] =>
    calendar
      .advance(instant)
      .map(({ at, users }) => ({ before, after, beforeAt: at - 1, at, users, cause: CALENDAR }));

  for await (const { revision, at, actorName, reason, effects } of changesBetween(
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
    for await (const part of effects
      ? [effects]
      : effectsBetween(store.db, revision - 1, revision)) {
      calendar.noteAll(part);
      for (const user of affectedUsers(before, after, part)) users.add(user);
    }
    yield {
      before,
      after,
      beforeAt: at,
      at,
      users,
      cause: [actorName, reason ?? "", String(revision)],
    };
    if (rebuilt) before = new Policy(rebuilt);
    for (const effect of effects ?? []) before.write(effect);
  }
  yield* passing(to);
}

/**
 * Every gain and loss after `from` and up to `to`, oldest first, so that access which came and went
 * in between shows too.
 */
export function differencesReport(
  store: Store,
  from: Instant,
  to: Instant,
  filter: { user?: Id; transaction?: Id },
): Report {
  async function* rowsOf({ before, after, beforeAt, at, users, cause }: Step): AsyncGenerator<Row> {
    const refOf = (kind: "users" | "transactions", id: Id): Ref =>
      (after[kind].find(id) ? after : before)[kind].ref(id);
    const affected =
      filter.user === undefined ? users : new Set(users.has(filter.user) ? [filter.user] : []);
    for await (const { id } of yieldingToEventLoop(affectedByName({ before, after, affected }))) {
      const [impact] = impactOf({ before, after, affected: new Set([id]), at }, beforeAt);
      for (const shift of SHIFTS) {
        const transactions = (impact?.[shift] ?? [])
          .filter((each) => each === (filter.transaction ?? each))
          .map((each) => refOf("transactions", each));
        for (const transaction of transactions.sort(ownFirst))
          yield [{ instant: at }, [refOf("users", id)], LABELS[shift], [transaction], ...cause];
      }
    }
  }
  async function* rows(): AsyncGenerator<Row> {
    for await (const step of yieldingToEventLoop(stepsBetween(store, from, to)))
      yield* rowsOf(step);
  }
  return {
    columns: ["when", "user", "change", "transaction", "by", "reason", "revision"],
    rows: rows(),
  };
}
