import { authorizedRoles } from "@/lib/engine/decisions/session";
import { isRefusal } from "@/lib/engine/model/refusal";
import type { Store } from "@/lib/store/store";
import { activateRoles, findCaller } from "./sessions";

/** For a new session. Someone who has one role, counting juniors, has nothing to choose. */
export async function activateOnlyRole(store: Store, token: string): Promise<void> {
  const caller = await findCaller(store, token);
  const roles = caller ? [...authorizedRoles(caller.policy, caller.user, caller.at).keys()] : [];
  if (!caller || roles.length !== 1) return;
  try {
    await activateRoles(caller, roles);
  } catch (error) {
    // The role chooser then says why the role can't be activated.
    if (!isRefusal(error)) throw error;
  }
}
