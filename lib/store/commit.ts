import { applyChanges, simulateChanges } from "../engine/apply";
import type { Outcome } from "../engine/apply";
import type { BuiltInTransaction } from "../engine/built-ins";
import type { Change } from "../engine/changes";
import type { Author } from "../engine/edits/editor";
import { cleanText } from "../engine/names";
import type { Policy } from "../engine/policy";
import { refuse } from "../engine/refusal";
import { appendChange } from "../trail/append";
import { authorize } from "./actor";
import type { Actor } from "./actor";
import { endSignIns, keepAnAdministrator, keepUsersWithHistory } from "./guards";
import { saveEffects } from "./save";
import { dropLostRoles } from "./sessions";
import type { Store, Turn } from "./store";

export interface Proposal {
  readonly actor: Actor;
  /** A function sees the very policy that its changes are applied to. */
  readonly changes: readonly Change[] | ((policy: Policy) => readonly Change[]);
  readonly reason?: string;
  /** Refuse unless the policy is still at this revision. */
  readonly baseRevision?: number;
  /** What the actor must be allowed, if not to edit the policy. */
  readonly needs?: BuiltInTransaction;
}

export interface Committed extends Outcome {
  readonly revision: number;
}

function changesOf({ changes }: Proposal, policy: Policy): readonly Change[] {
  return typeof changes === "function" ? changes(policy) : changes;
}

/** Wherever two different people are needed, a key counts as whoever made it. */
function authorOf({ actor }: Proposal, policy: Policy): Author {
  if (!("user" in actor)) return { name: actor.name, mayDefineBuiltIns: actor.via === "system" };
  return { name: policy.users.get(actor.maker ?? actor.user).name, users: [actor.user, actor.maker ?? []].flat() };
}

function checkBase({ baseRevision }: Proposal, revision: number): void {
  if (baseRevision === undefined || baseRevision === revision) return;
  refuse("stale", `The policy is at revision ${revision}, and not at ${baseRevision}.`);
}

/** The one door for writes to the policy: all of the changes and their entry in the trail, or nothing. */
export function commitChanges(store: Store, proposal: Proposal): Promise<Committed> {
  return store.write((turn) => commitInTurn(turn, proposal));
}

/** For work that must stand or fall with the changes. After it, the turn's policy and revision are out of date. */
export async function commitInTurn(turn: Turn, proposal: Proposal): Promise<Committed> {
  const { tx, policy, at } = turn;
  authorize(policy, proposal.actor, proposal.needs ?? "rolebook:edit-policy", at);
  checkBase(proposal, turn.revision);
  const reason = cleanText(proposal.reason ?? null, "reason");
  const outcome = applyChanges(policy, changesOf(proposal, policy), authorOf(proposal, policy), at);
  if (outcome.effects.length === 0) return { ...outcome, revision: turn.revision };

  await keepAnAdministrator(tx, outcome);
  await keepUsersWithHistory(tx, outcome);
  await saveEffects(tx, outcome.effects);
  await endSignIns(tx, outcome);
  await dropLostRoles(tx, outcome);
  return { ...outcome, revision: await appendChange(turn, proposal.actor, outcome, reason) };
}

/** The same path without the lock and the commit. Broken rules come back as `problems`; other refusals are thrown. */
export async function previewChanges(store: Store, proposal: Proposal): Promise<Committed> {
  const { policy, revision } = await store.current();
  const at = Date.now();
  authorize(policy, proposal.actor, proposal.needs ?? "rolebook:simulate", at);
  checkBase(proposal, revision);
  const outcome = simulateChanges(policy.provisional(), changesOf(proposal, policy), authorOf(proposal, policy), at);
  await keepAnAdministrator(store.db, outcome);
  await keepUsersWithHistory(store.db, outcome);
  return { ...outcome, revision };
}
