import { labelOf } from "../engine/built-ins";
import type { BuiltInTransaction } from "../engine/built-ins";
import { decide } from "../engine/decide";
import type { Decision } from "../engine/decide";
import { denialInWords } from "../engine/explain";
import type { Id, Instant } from "../engine/model";
import type { Policy } from "../engine/policy";
import { refuse } from "../engine/refusal";

export interface SignedIn {
  readonly via: "console" | "api";
  readonly user: Id;
  readonly roles: readonly Id[];
  /** Who made the key, where a service account acts. */
  readonly maker?: Id | null;
}

/** Someone who holds the database or the set-up link, and so stands above the policy. */
export interface Operator {
  readonly via: "command" | "set-up" | "system" | "sample";
  readonly name: string;
}

export type Actor = SignedIn | Operator;

export const ROLEBOOK: Operator = { via: "system", name: "Rolebook" };

export function actorName(policy: Policy, actor: Actor): string {
  return "user" in actor ? policy.users.get(actor.user).name : actor.name;
}

export function activeRoleNames(policy: Policy, actor: Actor): string[] {
  return "roles" in actor ? actor.roles.flatMap((role) => policy.roles.find(role)?.name ?? []) : [];
}

export function decideFor(policy: Policy, actor: SignedIn, transaction: BuiltInTransaction, at: Instant): Decision {
  const user = policy.users.find(actor.user)?.name ?? "";
  return decide(policy, { user, transaction, roles: activeRoleNames(policy, actor), at });
}

export function authorize(policy: Policy, actor: Actor, transaction: BuiltInTransaction, at: Instant): void {
  if (!("user" in actor)) return;
  const decision = decideFor(policy, actor, transaction, at);
  if (decision.allowed) return;
  refuse("forbidden", `Your active role does not allow "${labelOf(transaction)}". ${denialInWords(decision.denial)}`);
}
