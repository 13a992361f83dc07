import { hashToken } from "@/lib/base/tokens";
import { authorizedRoles } from "@/lib/engine/decisions/session";
import { isRefusal } from "@/lib/engine/model/refusal";
import type { Store } from "@/lib/store/store";
import { activateRoles, findSession } from "./sessions";
import type { OpenSession } from "./sessions";

async function activateIn(store: Store, sessionKey: string): Promise<void> {
  const caller = (await findSession(store, sessionKey))?.caller;
  if (!caller || caller.actor.roles.length > 0) return;
  const roles = [...authorizedRoles(caller.policy, caller.user, caller.at).keys()];
  if (roles.length !== 1) return;
  try {
    await activateRoles(caller, roles);
  } catch (error) {
    // The role chooser then says why the role can't be activated, or asks for the second factor.
    if (!isRefusal(error)) throw error;
  }
}

/** For a new session. Someone who has one role, counting juniors, has nothing to choose. */
export function activateOnlyRole(store: Store, token: string): Promise<void> {
  return activateIn(store, hashToken(token));
}

/** The same after a step that may be the last of signing in. Returns the step's result. */
export async function thenActivateOnlyRole<Result>(
  { store, sessionKey, stage }: OpenSession,
  step: Promise<Result>,
): Promise<Result> {
  const result = await step;
  if (stage !== "signed-in") await activateIn(store, sessionKey);
  return result;
}
