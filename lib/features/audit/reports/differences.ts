import { yieldingToEventLoop } from "@/lib/base/event-loop";
import { affectedByName, grantsOf, shiftFinder, SHIFTS } from "@/lib/engine/changes/impact";
import type { Shift } from "@/lib/engine/changes/impact";
import type { Grant } from "@/lib/engine/decisions/decision";
import { ownFirst } from "@/lib/engine/model/names";
import type { Id, Instant, Ref } from "@/lib/engine/model/types";
import { listed } from "@/lib/engine/model/words";
import type { Policy } from "@/lib/engine/state/policy";
import { widestOf } from "@/lib/engine/state/unit-tree";
import { ifUnits } from "@/lib/features/views/report";
import type { Cell, Report, Row } from "@/lib/features/views/report";
import type { Store } from "@/lib/store/store";
import { changesUnits, versionAt } from "@/lib/store/trail-past";
import { byUnitName, isInScope, isWithin } from "@/lib/features/views/unit-scope";
import type { UnitLimit, UnitScope } from "@/lib/features/views/unit-scope";
import { stepsBetween } from "./steps";
import type { Step } from "./steps";

const LABELS = {
  gains: { label: "gained", tone: "good" },
  widened: { label: "widened", tone: "good" },
  narrowed: { label: "narrowed", tone: "warn" },
  loses: { label: "lost", tone: "bad" },
} as const;

interface DifferenceFilter extends UnitScope {
  readonly user?: Id;
  readonly transaction?: Id;
}

function grantsWithin(
  policy: Policy,
  user: Id,
  at: Instant,
  limit: UnitLimit | undefined,
): Map<Id, Grant[]> {
  const all = grantsOf(policy, user, at);
  if (!limit) return all;
  const within = new Map<Id, Grant[]>();
  for (const [transaction, grants] of all) {
    const visible = grants.filter(({ assignment }) => isWithin(limit, assignment.unit));
    if (visible.length > 0) within.set(transaction, visible);
  }
  return within;
}

function widestRefs(policy: Policy, units: Iterable<Id | null>): (Ref | null)[] {
  return widestOf(policy, units)
    .map((unit) => policy.units.refOrNull(unit))
    .sort(byUnitName);
}

/** Where the user has the transaction after the change, which a row about one unit does not say. */
function heldAfter(policy: Policy, grants: readonly Grant[] = []): Cell {
  const units = widestRefs(
    policy,
    grants.map(({ assignment }) => assignment.unit),
  );
  if (units.length === 0) return "nowhere";
  return units[0] === null ? "everywhere" : listed(units.filter((unit) => unit !== null));
}

async function* rowsOf(
  step: Step,
  filter: DifferenceFilter,
  hasUnits: boolean,
): AsyncGenerator<Row> {
  const { before, after, beforeAt, at, users, cause } = step;
  const affected =
    filter.user === undefined ? users : new Set(users.has(filter.user) ? [filter.user] : []);
  if (affected.size === 0) return;
  const shiftsOf = shiftFinder(before, after, step.isSameTree);
  const refOf = (kind: "users" | "transactions", id: Id): Ref =>
    (after[kind].find(id) ? after : before)[kind].ref(id);
  const inOrder = (a: Shift, b: Shift): number =>
    SHIFTS.indexOf(a.shift) - SHIFTS.indexOf(b.shift) ||
    ownFirst(refOf("transactions", a.transaction), refOf("transactions", b.transaction));

  for await (const { id } of yieldingToEventLoop(affectedByName({ before, after, affected }))) {
    const has = grantsWithin(after, id, at, filter.units);
    const shifts = shiftsOf(grantsWithin(before, id, beforeAt, filter.units), has).filter(
      ({ transaction }) => transaction === (filter.transaction ?? transaction),
    );
    for (const { shift, transaction, units } of shifts.sort(inOrder)) {
      // What was lost, was lost in the old tree.
      const tree = shift === "gains" || shift === "widened" ? after : before;
      const wanted = units.filter((unit) => isInScope(tree, filter, unit));
      for (const unit of widestRefs(tree, wanted)) {
        yield [
          { instant: at },
          [refOf("users", id)],
          LABELS[shift],
          [refOf("transactions", transaction)],
          ...cause,
          ...ifUnits(hasUnits, heldAfter(after, has.get(transaction)), { unit }),
        ];
      }
    }
  }
}

/**
 * Every gain and loss after the period's start and up to its end, oldest first, so that access which
 * came and went in between shows too.
 */
export async function differencesReport(
  store: Store,
  period: readonly [from: Instant, to: Instant],
  filter: DifferenceFilter,
): Promise<Report> {
  const [from, to] = period;
  const start = await versionAt(store, from);
  const hasUnits = start.policy.hasUnits || (await changesUnits(store.db, start.revision, to));
  async function* rows(): AsyncGenerator<Row> {
    for await (const step of yieldingToEventLoop(stepsBetween(store, start, period, filter.units)))
      yield* rowsOf(step, filter, hasUnits);
  }
  const columns = ["when", "user", "change", "transaction", "by", "reason", "revision"];
  return { columns: [...columns, ...ifUnits(hasUnits, "heldAfter", "unit")], rows: rows() };
}
