// Which person each account belongs to.
import { foldCase } from "@/lib/engine/model/names";
import { eachInSteps } from "@/lib/engine/model/steps";
import type { Steps } from "@/lib/engine/model/steps";
import type { Id, User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import type { IndexedAccount } from "./indexed-read";

/** An administrator's word on accounts, by their names with the case folded. Null ignores one. */
export type AccountSettings = ReadonlyMap<string, Id | null>;

export type MatchKind = "set" | "name" | "email" | "ambiguous" | "none" | "ignored" | "own";

export interface Match {
  readonly account: IndexedAccount;
  readonly how: MatchKind;
  /** For an ignored account and Rolebook's own: whom it would otherwise match. */
  readonly user: User | undefined;
}

export const isMatched = (how: MatchKind): boolean =>
  how === "set" || how === "name" || how === "email";

const SHARED = "shared";

export function* matchAccounts(
  policy: Policy,
  people: readonly User[],
  accounts: readonly IndexedAccount[],
  settings: AccountSettings,
): Steps<Match[]> {
  const byEmail = new Map<string, User | typeof SHARED>();

  function guess(account: IndexedAccount): Match {
    const { name } = account;
    // `match` trims, but " ann" is another account than "ann".
    const named = name === name.trim() ? policy.users.match(name) : undefined;
    if (named && !named.service) return { account, how: "name", user: named };
    const byLogin = byEmail.get(foldCase(name));
    const byAddress = account.email === null ? undefined : byEmail.get(foldCase(account.email));
    const user = byLogin ?? byAddress;
    if (user === SHARED || (byAddress && byAddress !== user))
      return { account, how: "ambiguous", user: undefined };
    return { account, how: user ? "email" : "none", user };
  }

  function match(account: IndexedAccount): Match {
    const set = settings.size > 0 ? settings.get(foldCase(account.name)) : undefined;
    if (typeof set !== "number") {
      const guessed = guess(account);
      if (account.isOwn) return { ...guessed, how: "own" };
      return set === null ? { ...guessed, how: "ignored" } : guessed;
    }
    // If that user has been deleted, the account does not pass to a namesake.
    const user = policy.users.find(set);
    return { account, how: account.isOwn ? "own" : user ? "set" : "none", user };
  }

  const matches: Match[] = [];
  // Most accounts match by name, so only the addresses that the others have are indexed.
  const sought = new Set<string>();
  yield* eachInSteps(accounts, (account) => {
    const found = match(account);
    matches.push(found);
    if (found.user) return;
    for (const address of [account.name, account.email])
      if (address?.includes("@")) sought.add(foldCase(address));
  });
  if (sought.size === 0) return matches;
  yield* eachInSteps(people, (user) => {
    if (user.email === null) return;
    const key = foldCase(user.email);
    if (sought.has(key)) byEmail.set(key, byEmail.has(key) ? SHARED : user);
  });
  yield* eachInSteps(matches.entries(), ([position, { account, user }]) => {
    if (!user) matches[position] = match(account);
  });
  return matches;
}
