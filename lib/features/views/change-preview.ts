import { yieldingToEventLoop } from "@/lib/base/event-loop";
import type { Outcome } from "@/lib/engine/changes/apply";
import { impactFinder, SHIFTS } from "@/lib/engine/changes/impact";
import type { UserImpact } from "@/lib/engine/changes/impact";
import type { Problem } from "@/lib/engine/model/refusal";
import { hasEnded } from "@/lib/engine/model/types";
import type { Id, Ref, Violation } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { placeChangesOf } from "./places";
import type { PlaceChanges } from "./places";
import { fold, refsOf } from "./refs";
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
  readonly tolerated: Truncated<Pick<Violation, "user" | "rule">>;
  readonly ended: number;
  /** How many assignments get an end that has already passed. */
  readonly pastEnds: number;
  readonly notices: readonly string[];
}

export const MAX_PROBLEMS = 20;
/** How many more problems can be opened. Each carries its paths, so they are large. */
const MAX_FOLDED_PROBLEMS = 500;
const MAX_COMPARED = 5000;
const SHOWN = 5;

type Previewed = Outcome & { readonly waits?: boolean };

/** Who and what each kind of shift concerns. */
type Tally = Record<AccessChangeKind, { people: Id[]; transactions: Set<Id> }>;

function emptyTally(): Tally {
  const none = (): Tally["gains"] => ({ people: [], transactions: new Set() });
  return { gains: none(), widened: none(), narrowed: none(), loses: none() };
}

function addTo(tally: Tally, impact: UserImpact): void {
  for (const kind of SHIFTS) {
    if (impact[kind].length > 0) tally[kind].people.push(impact.user);
    for (const transaction of impact[kind]) tally[kind].transactions.add(transaction);
  }
}

function accessChangeOf(policy: Policy, { people, transactions }: Tally["gains"]): AccessChange {
  return {
    people: fold(refsOf(policy, "user", people), SHOWN),
    transactions: fold(refsOf(policy, "transaction", transactions), SHOWN),
  };
}

export function foldProblems(problems: readonly Problem[]): Truncated<Problem> {
  return fold(problems, MAX_PROBLEMS, MAX_FOLDED_PROBLEMS);
}

export function countPastEnds({ effects, at }: Outcome): number {
  return effects.filter(
    ({ kind, before, after }) =>
      kind === "assignment" && after && hasEnded(after, at) && after.until !== before?.until,
  ).length;
}

interface Comparison {
  readonly impacts: readonly UserImpact[];
  readonly tally: Tally;
}

function summaryOf(outcome: Previewed, comparison: Comparison | null): ChangePreview {
  const { before, after, affected } = outcome;
  const refused = new Set(
    outcome.problems.map(({ violation }) => `${violation?.user.id} ${violation?.rule.id}`),
  );
  const tolerated = outcome.made
    .filter(({ user, rule }) => !refused.has(`${user} ${rule.id}`))
    .map(({ user, rule }) => ({ user: after.users.ref(user), rule: after.rules.ref(rule.id) }));
  return {
    changesNothing: outcome.effects.length === 0,
    waits: outcome.waits ?? false,
    problems: foldProblems(outcome.problems),
    impact: comparison
      ? {
          gains: accessChangeOf(after, comparison.tally.gains),
          widened: accessChangeOf(after, comparison.tally.widened),
          narrowed: accessChangeOf(after, comparison.tally.narrowed),
          loses: accessChangeOf(before, comparison.tally.loses),
        }
      : { affected: affected.size },
    where: comparison && placeChangesOf(outcome, comparison.impacts),
    tolerated: fold(tolerated, SHOWN, MAX_FOLDED_PROBLEMS),
    ended: outcome.ended.length,
    pastEnds: countPastEnds(outcome),
    notices: outcome.notices,
  };
}

/** Lets decisions in meanwhile. Past `maxCompared` people it only counts them, so as to be quick. */
export async function summarizeOutcome(
  outcome: Previewed,
  maxCompared = MAX_COMPARED,
): Promise<ChangePreview> {
  if (outcome.affected.size > maxCompared) return summaryOf(outcome, null);
  const impactOn = impactFinder(outcome);
  const impacts: UserImpact[] = [];
  const tally = emptyTally();
  for await (const user of yieldingToEventLoop(outcome.affected)) {
    const impact = impactOn(user);
    if (!impact) continue;
    impacts.push(impact);
    addTo(tally, impact);
  }
  return summaryOf(outcome, { impacts, tally });
}
