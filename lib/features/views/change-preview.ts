import type { Outcome } from "@/lib/engine/changes/apply";
import { impactOf } from "@/lib/engine/changes/impact";
import type { SHIFTS, UserImpact } from "@/lib/engine/changes/impact";
import { describeConflict } from "@/lib/engine/decisions/violations";
import type { Problem } from "@/lib/engine/model/refusal";
import type { Ref, Violation } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { refsOf, some } from "./refs";
import type { Some } from "./refs";

export type Side = (typeof SHIFTS)[number];

export interface Shift {
  readonly people: Some<Ref>;
  readonly transactions: Some<Ref>;
}

/** What some changes would do, in a size that suits a dialog. */
export interface ChangePreview {
  readonly changesNothing: boolean;
  /** Whether four eyes would keep them for a second administrator. */
  readonly waits: boolean;
  readonly problems: Some<Problem>;
  /** Where too many people are affected to work it out while someone waits, only how many. */
  readonly impact: Readonly<Record<Side, Shift>> | { readonly affected: number };
  readonly tolerated: Some<Violation>;
  readonly ended: number;
  readonly notices: readonly string[];
}

export const MAX_PROBLEMS = 20;
const MAX_COMPARED = 5000;

function shiftOf(policy: Policy, impacts: readonly UserImpact[], side: Side): Shift {
  const moved = impacts.filter((impact) => impact[side].length > 0);
  return {
    people: some(
      refsOf(
        policy,
        "user",
        moved.map(({ user }) => user),
      ),
      5,
    ),
    transactions: some(
      refsOf(policy, "transaction", new Set(moved.flatMap((impact) => impact[side]))),
      5,
    ),
  };
}

export function summarizeOutcome(outcome: Outcome & { waits?: boolean }): ChangePreview {
  const { before, after, at, affected } = outcome;
  const impacts = affected.size > MAX_COMPARED ? null : impactOf(outcome);
  const refused = new Set(
    outcome.problems.map(({ violation }) => `${violation?.user.id} ${violation?.rule.id}`),
  );
  const tolerated = some(
    outcome.made.filter(({ user, rule }) => !refused.has(`${user} ${rule.id}`)),
    5,
  );
  return {
    changesNothing: outcome.effects.length === 0,
    waits: outcome.waits ?? false,
    problems: some(outcome.problems, MAX_PROBLEMS),
    impact: impacts
      ? {
          gains: shiftOf(after, impacts, "gains"),
          widened: shiftOf(after, impacts, "widened"),
          narrowed: shiftOf(after, impacts, "narrowed"),
          loses: shiftOf(before, impacts, "loses"),
        }
      : { affected: affected.size },
    tolerated: {
      ...tolerated,
      items: tolerated.items.map((conflict) => describeConflict(after, conflict, at)),
    },
    ended: outcome.ended.length,
    notices: outcome.notices,
  };
}
