import type { Outcome } from "@/lib/engine/changes/apply";
import { impactOf } from "@/lib/engine/changes/impact";
import type { SHIFTS, UserImpact } from "@/lib/engine/changes/impact";
import { describeConflict } from "@/lib/engine/decisions/violations";
import type { Problem } from "@/lib/engine/model/refusal";
import type { Ref, Violation } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { placeChangesOf } from "./places";
import type { PlaceChanges } from "./places";
import { refsOf, truncate } from "./refs";
import type { Truncated } from "./refs";

export type AccessChangeKind = (typeof SHIFTS)[number];

export interface AccessChange {
  readonly people: Truncated<Ref>;
  readonly transactions: Truncated<Ref>;
}

/** What some changes would do, summarized to fit a dialog. */
export interface ChangePreview {
  readonly changesNothing: boolean;
  /** Whether four eyes would require a second administrator's approval. */
  readonly waits: boolean;
  readonly problems: Truncated<Problem>;
  /** Only a count, if too many people are affected to compare their access quickly. */
  readonly impact: Readonly<Record<AccessChangeKind, AccessChange>> | { readonly affected: number };
  /** Where access is gained and lost. Null with no units, or if access was not compared. */
  readonly where: PlaceChanges | null;
  readonly tolerated: Truncated<Violation>;
  readonly ended: number;
  readonly notices: readonly string[];
}

export const MAX_PROBLEMS = 20;
const MAX_COMPARED = 5000;

function accessChangeOf(
  policy: Policy,
  impacts: readonly UserImpact[],
  kind: AccessChangeKind,
): AccessChange {
  const moved = impacts.filter((impact) => impact[kind].length > 0);
  return {
    people: truncate(
      refsOf(
        policy,
        "user",
        moved.map(({ user }) => user),
      ),
      5,
    ),
    transactions: truncate(
      refsOf(policy, "transaction", new Set(moved.flatMap((impact) => impact[kind]))),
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
  const tolerated = truncate(
    outcome.made.filter(({ user, rule }) => !refused.has(`${user} ${rule.id}`)),
    5,
  );
  return {
    changesNothing: outcome.effects.length === 0,
    waits: outcome.waits ?? false,
    problems: truncate(outcome.problems, MAX_PROBLEMS),
    impact: impacts
      ? {
          gains: accessChangeOf(after, impacts, "gains"),
          widened: accessChangeOf(after, impacts, "widened"),
          narrowed: accessChangeOf(after, impacts, "narrowed"),
          loses: accessChangeOf(before, impacts, "loses"),
        }
      : { affected: affected.size },
    where: impacts && placeChangesOf(outcome, impacts),
    tolerated: {
      ...tolerated,
      items: tolerated.items.map((conflict) => describeConflict(after, conflict, at)),
    },
    ended: outcome.ended.length,
    notices: outcome.notices,
  };
}
