// A session that may still be signing in. Unlike a caller it has no actor, so it can't be passed to
// anything that reads or changes the policy.
import { refuse } from "@/lib/engine/model/refusal";
import { isActive } from "@/lib/engine/model/types";
import type { Id } from "@/lib/engine/model/types";
import { ANONYMOUS } from "@/lib/store/actor";
import type { SignedIn } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { readSession, SESSION_ENDED, stageOf } from "@/lib/store/console-session";
import type { SessionRow, SignInStage } from "@/lib/store/console-session";
import type { WriteTransaction } from "@/lib/store/store";

export type OwnSession = Pick<Caller, "store" | "user" | "sessionKey">;

export type SessionWork<Result> = (write: WriteTransaction, row: SessionRow) => Promise<Result>;

/** For the trail: the person, in no role. */
export function themselves(user: Id): SignedIn {
  return { via: "console", user, roles: [], credential: null };
}

/** Refuses unless the session is at one of these stages once the write lock is held. */
export function writeAtStage<Result>(
  { store, user, sessionKey }: OwnSession,
  stages: readonly SignInStage[],
  work: SessionWork<Result>,
): Promise<Result> {
  return store.write(ANONYMOUS, async (write) => {
    const row = await readSession(write.tx, sessionKey);
    if (row?.user !== user.id || !isActive(write.policy.users.find(user.id), write.at))
      refuse("forbidden", SESSION_ENDED);
    if (!stages.includes(stageOf(write.policy, row)))
      refuse("forbidden", "Your sign-in is at another step now. Reload the page.");
    return work(write, row);
  });
}
