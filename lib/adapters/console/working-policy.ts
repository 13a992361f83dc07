import "server-only";
import type { Policy } from "@/lib/engine/state/policy";
import { readDraft } from "@/lib/features/authoring/drafts/draft";
import type { Caller } from "@/lib/store/caller";
import { requireCaller } from "./caller";

/** A caller whose `policy` may be their draft. Authorization always uses the live policy. */
export interface WorkingPolicy extends Pick<Caller, "store" | "actor" | "policy" | "at"> {
  readonly live: Policy;
}

export async function workingPolicyOf(caller: Caller, inDraft: boolean): Promise<WorkingPolicy> {
  const { store, actor, at, policy: live } = caller;
  return { store, actor, at, live, policy: inDraft ? (await readDraft(caller)).policy : live };
}

/**
 * Authorizes a server action of the editors or the simulator, and returns the policy to work on.
 */
export async function requireWorkingPolicy(inDraft = true): Promise<WorkingPolicy> {
  return workingPolicyOf(await requireCaller("rolebook:simulate"), inDraft === true);
}
