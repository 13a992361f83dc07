import { inSlices } from "@/lib/base/event-loop";
import { holdingsOf } from "@/lib/engine/decisions/hierarchy";
import { byCodeUnit } from "@/lib/engine/model/names";
import { isRefusal, refuse } from "@/lib/engine/model/refusal";
import type { Problem } from "@/lib/engine/model/refusal";
import { flatMapInSteps } from "@/lib/engine/model/steps";
import type { Id, Ref } from "@/lib/engine/model/types";
import { dutiesOf } from "@/lib/features/leavers/duties";
import type { Duties } from "@/lib/features/leavers/duties";
import { remainingAccessInWords } from "@/lib/features/leavers/remaining-access";
import { foldProblems, summarizeOutcome } from "@/lib/features/views/change-preview";
import type { ChangePreview } from "@/lib/features/views/change-preview";
import { fold, refsOf } from "@/lib/features/views/refs";
import type { Truncated } from "@/lib/features/views/refs";
import { checkSeal, sealOf } from "@/lib/features/views/seal";
import { authorize } from "@/lib/store/actor";
import type { Acting } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { commitInWrite, previewChanges } from "@/lib/store/commit";
import type { Committed } from "@/lib/store/commit";
import { permanentAdministrators } from "@/lib/store/guards";
import { planBulk } from "./plan";
import type { BulkPlan, Remark } from "./plan";
import type { BulkRequest } from "./request";

const SHOWN = 5;

interface RefusedBulk {
  readonly problems: Truncated<Problem>;
  /** Everyone without whom the rest could go ahead. Empty if leaving people out would not help. */
  readonly blocked: readonly Id[];
}

export interface AcceptedBulk {
  /** Those for whom something changes. */
  readonly people: Truncated<Ref>;
  readonly remarks: readonly { readonly remark: Remark; readonly people: Truncated<Ref> }[];
  /** What those who are offboarded leave to nobody. Null for any other action. */
  readonly duties: Duties | null;
  readonly summary: ChangePreview;
  readonly seal: string;
}

export type BulkPreview = RefusedBulk | AcceptedBulk;

function refusalOf(
  { policy, at }: Acting,
  { subjects }: BulkPlan,
  problems: readonly Problem[],
): RefusedBulk {
  const changed = new Set(subjects);
  const culprits = problems.flatMap(({ code, change, violation }) => {
    if (code === "last-administrator") return permanentAdministrators(policy, at);
    return violation?.user.id ?? (change === undefined ? [] : (subjects[change] ?? []));
  });
  const blocked = [...new Set(culprits)].filter((user) => changed.has(user));
  // A fault in the form, such as a missing unit, is reported once for each person.
  const distinct = [...new Map(problems.map((problem) => [problem.message, problem])).values()];
  return {
    problems: foldProblems(distinct),
    blocked: blocked.length < changed.size ? blocked : [],
  };
}

/** The order of a fact's fields depends on how an instance came by it. */
function fieldsInOrder(fact: object | null): unknown {
  return fact && Object.entries(fact).sort(([a], [b]) => byCodeUnit(a, b));
}

/** Covers what is written, what the roles given allow, and the warnings. */
async function sealFor({ effects, after, notices, waits }: Committed): Promise<string> {
  const written = await inSlices(
    flatMapInSteps(effects, (effect) => [
      JSON.stringify([effect.kind, fieldsInOrder(effect.before), fieldsInOrder(effect.after)]),
    ]),
  );
  const given = effects.flatMap((effect) =>
    effect.kind === "assignment" && effect.after ? effect.after.role : [],
  );
  const allowed = await inSlices(
    flatMapInSteps(new Set(given), (role) => [
      sealOf(
        [...holdingsOf(after, role).values()]
          .flat()
          .map(({ transaction, access, onlyOwn }) =>
            JSON.stringify([role, transaction, access, onlyOwn]),
          )
          .sort(),
      ),
    ]),
  );
  return sealOf([written.sort(), allowed.sort(), notices, waits]);
}

export async function previewBulkChange(
  caller: Caller,
  request: BulkRequest,
): Promise<BulkPreview> {
  const { store, actor, policy, at } = caller;
  const needs = "rolebook:edit-policy";
  authorize(policy, actor, needs, at);
  const plan = await inSlices(planBulk(caller, request));
  let outcome: Committed;
  try {
    outcome = await previewChanges(store, { actor, needs, changes: plan.changes });
  } catch (error) {
    if (!isRefusal(error)) throw error;
    return refusalOf(caller, plan, error.problems);
  }
  if (outcome.problems.length > 0) return refusalOf(caller, plan, outcome.problems);
  const named = (users: Iterable<Id>): Truncated<Ref> => fold(refsOf(policy, "user", users), SHOWN);
  const changed = [...new Set(plan.subjects)];
  const isLeaving = request.action.do === "offboard";
  const summary = await summarizeOutcome(outcome, Infinity);
  const remaining = isLeaving ? await remainingAccessInWords(store.db, changed) : [];
  return {
    people: named(changed),
    remarks: [...plan.remarks].map(([remark, users]) => ({ remark, people: named(users) })),
    duties: isLeaving ? await dutiesOf(store.db, caller, changed) : null,
    summary: { ...summary, notices: [...summary.notices, ...remaining] },
    seal: await sealFor(outcome),
  };
}

export interface AppliedBulk {
  readonly people: number;
  readonly proposal: number | null;
}

/** Makes one change, with one trail entry, or none. `seal` is that of the preview. */
export function applyBulkChange(
  { store, actor }: Pick<Caller, "store" | "actor">,
  request: BulkRequest,
  seal: string,
  reason: string,
): Promise<AppliedBulk> {
  return store.write(actor, async (write) => {
    const { policy, at } = write;
    authorize(policy, actor, "rolebook:edit-policy", at);
    const { changes, subjects } = await inSlices(planBulk({ policy, actor, at }, request));
    const committed = await commitInWrite(write, { actor, changes, reason, mayWait: true });
    // Checked on what was written. A mismatch rolls the transaction back.
    checkSeal(await sealFor(committed), seal);
    if (committed.effects.length === 0) refuse("invalid", "This would change nothing.");
    return { people: new Set(subjects).size, proposal: committed.proposal };
  });
}
