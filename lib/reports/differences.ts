import { impactOf, SHIFTS } from "../engine/impact";
import type { UserImpact } from "../engine/impact";
import { affectedUsers } from "../engine/judge/affected-users";
import type { Effect, Id, Instant } from "../engine/model";
import { byName, ownFirst } from "../engine/names";
import { Policy } from "../engine/policy";
import type { Store } from "../store/store";
import { changesBetween, versionAt } from "../trail/read";
import type { PastChange } from "../trail/read";
import type { PolicyReport, Row } from "./report";

const LABELS = {
  gains: { label: "gained", tone: "good" },
  widened: { label: "widened", tone: "good" },
  narrowed: { label: "narrowed", tone: "warn" },
  loses: { label: "lost", tone: "bad" },
} as const;

interface Boundary {
  readonly at: Instant;
  readonly users: Set<Id>;
}

/** Each instant at which a period starts or ends, in any version on the way. One that was since moved changes nothing. */
function boundariesOf(start: Policy, effects: readonly Effect[], from: Instant, to: Instant): Boundary[] {
  const later = effects.flatMap(({ kind, after }) =>
    (kind === "assignment" || kind === "exception") && after ? after : [],
  );
  const byInstant = new Map<Instant, Set<Id>>();
  for (const period of [...start.assignmentsByUser.all(), ...start.exceptionsByUser.all(), ...later]) {
    for (const at of ["from" in period ? period.from : null, period.until]) {
      if (at !== null && at > from && at <= to)
        byInstant.set(at, (byInstant.get(at) ?? new Set<Id>()).add(period.user));
    }
  }
  return [...byInstant].map(([at, users]) => ({ at, users }));
}

/** Every gain and loss after `from` and up to `to`, oldest first, so that access which came and went in between shows too. */
export async function differencesReport(
  store: Store,
  from: Instant,
  to: Instant,
  filter: { user?: Id; transaction?: Id },
): Promise<PolicyReport> {
  const start = await versionAt(store, from);
  const changes = await changesBetween(store.db, start.revision, to);
  const boundaries = boundariesOf(
    start.policy,
    changes.flatMap(({ effects }) => effects),
    from,
    to,
  );
  // A boundary comes before a change of the same instant; the sort is stable.
  const events: (Boundary | PastChange)[] = [...boundaries, ...changes].sort((a, b) => a.at - b.at);

  function* rows(): Generator<Row> {
    // Two forks, one a change behind the other. A chain of them would get slower with each.
    const [before, after] = [new Policy(start.policy), new Policy(start.policy)];
    const refOf = (kind: "users" | "transactions", id: Id): ReturnType<Policy["users"]["ref"]> =>
      (after[kind].find(id) ? after : before)[kind].ref(id);

    function* rowsOf(impact: UserImpact, at: Instant, cause: Row): Generator<Row> {
      for (const shift of SHIFTS) {
        const transactions = impact[shift]
          .filter((id) => id === (filter.transaction ?? id))
          .map((id) => refOf("transactions", id));
        for (const transaction of transactions.sort(ownFirst))
          yield [{ instant: at }, [refOf("users", impact.user)], LABELS[shift], [transaction], ...cause];
      }
    }

    for (const event of events) {
      const { at } = event;
      const effects = "effects" in event ? event.effects : [];
      for (const effect of effects) after.write(effect);
      const cause =
        "effects" in event
          ? [event.actorName, event.reason ?? "", String(event.revision)]
          : ["The calendar", "A period began or ended", ""];
      const users = [...("users" in event ? event.users : affectedUsers(before, after, effects))]
        .filter((id) => id === (filter.user ?? id) && (after.users.find(id) ?? before.users.find(id)))
        .map((id) => refOf("users", id));
      for (const { id } of users.sort(byName)) {
        for (const impact of impactOf({ before, after, affected: new Set([id]), at }, "users" in event ? at - 1 : at))
          yield* rowsOf(impact, at, cause);
      }
      for (const effect of effects) before.write(effect);
    }
  }
  return { columns: ["when", "user", "change", "transaction", "by", "reason", "revision"], rows: rows() };
}
