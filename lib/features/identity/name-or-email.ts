import { isActive } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { filterInSlices } from "@/lib/features/views/paging";
import type { Store } from "@/lib/store/store";
import { isSameAddress } from "./claims";
import { matchesHash } from "./passwords";
import { signIn } from "./sessions";
import type { SignInResult } from "./sessions";
import { mayAttempt, resetAttempts } from "./throttle";
import type { Attempt } from "./throttle";

/** A user name wins over someone else's address, and an address that people share names nobody. */
export async function userNameFor(policy: Policy, typed: string): Promise<string> {
  const address = typed.trim();
  if (!address.includes("@")) return typed;
  const at = Date.now();
  // Everyone is looked at even if a name matches, so that timing does not tell which names exist.
  const [holder, another] = await filterInSlices(
    policy.users.all(),
    (user) =>
      user.email?.length === address.length &&
      isSameAddress(user.email, address) &&
      isActive(user, at) &&
      !user.service,
  );
  return holder && !another && !policy.users.match(typed) ? holder.name : typed;
}

/**
 * Attempts are counted for what was typed, and again for the account, so that a name and an address
 * share one allowance. Only the first count is ever reported: "too many attempts" for an address,
 * after guesses at a name, would show that both belong to one account.
 */
export async function signInByNameOrEmail(
  store: Store,
  attempt: Attempt,
  password: string,
): Promise<SignInResult> {
  if (!(await mayAttempt(store.db, attempt, "typed"))) return { refused: "throttled" };
  const name = await userNameFor((await store.current()).policy, attempt.name);
  const result = await signIn(store, { name }, password);
  if ("token" in result) {
    await resetAttempts(store.db, attempt);
    return result;
  }
  // This takes as long as a wrong password does.
  if (result.refused === "throttled") await matchesHash(undefined, password);
  return { refused: "wrong" };
}
