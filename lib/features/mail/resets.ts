// Password resets that anyone can ask for on the sign-in page.
import { randomUUID } from "node:crypto";
import type { Queries } from "@/db/connection";
import { hashToken } from "@/lib/base/tokens";
import { cleanName } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import type { Id, Instant } from "@/lib/engine/model/types";
import { THROTTLE_MINUTES } from "@/lib/features/identity/limits";
import { createLink } from "@/lib/features/identity/links";
import { storeConfirmedAddress, whyNoRequestedLink } from "@/lib/features/identity/mailed-links";
import { userNameFor } from "@/lib/features/identity/name-or-email";
import { checkOwnPassword } from "@/lib/features/identity/sessions";
import { inQueueTransaction } from "@/lib/features/queue/boss";
import { addJobs, openLane } from "@/lib/features/queue/lanes";
import { ROLEBOOK } from "@/lib/store/actor";
import { countAttempt, forgetOldAttempts } from "@/lib/store/attempts";
import type { Caller } from "@/lib/store/caller";
import { readInstallation } from "@/lib/store/installation";
import type { Store } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { namedIn } from "@/lib/store/trail-events";
import { addressOf } from "./address";
import { LINK_LANE } from "./lanes";
import type { MailJob } from "./lanes";
import { REQUESTED_LINK_HOURS, RESETS_PER_ACCOUNT, RESETS_PER_ADDRESS } from "./limits";
import { holdMailOn, isMailOn } from "./settings";

const NOT_OFFERED = "Passwords are not reset by mail here. Ask an administrator.";

export async function offersResets(db: Queries): Promise<boolean> {
  return (await readInstallation(db)).allowsPasswords && isMailOn(db);
}

/** Nobody waits this long for a reset, so a message that would come later is dropped. */
export function isStale(askedAt: Instant): boolean {
  return Date.now() - askedAt > REQUESTED_LINK_HOURS * 3_600_000;
}

/**
 * Does the same work, and gives the same answer, whether or not there is such an account. All that
 * depends on the account is left to the queue. `from` is the visitor's network address.
 */
export async function askForReset(store: Store, typed: string, from: string): Promise<void> {
  const { db } = store;
  if (!(await offersResets(db))) refuse("invalid", NOT_OFFERED);
  const name = cleanName(typed, "user name or address");
  await forgetOldAttempts(db);
  const attempts = await countAttempt(db, hashToken(`reset from ${from}`), THROTTLE_MINUTES);
  if (attempts > RESETS_PER_ADDRESS)
    refuse(
      "forbidden",
      `There have been too many requests from your network. Try again in ${THROTTLE_MINUTES} minutes.`,
    );
  const { policy } = await store.current();
  const user = policy.users.match(await userNameFor(policy, name))?.id ?? null;
  const job: MailJob = { kind: "reset-asked", user, at: Date.now() };
  await inQueueTransaction(db, async (tx) => {
    if (!(await holdMailOn(tx))) refuse("invalid", NOT_OFFERED);
    await openLane({ db, tx }, LINK_LANE);
    await addJobs(tx, LINK_LANE, [job]);
  });
}

/** Queues a link, or a message that says that there is none. */
export async function answerReset(store: Store, id: Id | null, askedAt: Instant): Promise<void> {
  if (id === null || isStale(askedAt)) return;
  const { policy } = await store.current();
  const user = policy.users.find(id);
  const mailedTo = addressOf(user, Date.now());
  if (!user || !mailedTo) return;
  if ((await countAttempt(store.db, hashToken(`reset of ${id}`), 60)) > RESETS_PER_ACCOUNT) return;
  // It may read much of the trail, so it is asked outside the lock. Sending and using ask again.
  const obstacle = await whyNoRequestedLink(store.db, policy, user);
  await store.write(ROLEBOOK, async (write) => {
    const { tx } = write;
    if (!(await offersResets(tx)) || !write.policy.users.find(id)) return;
    if (obstacle) {
      const job: MailJob = { kind: "reset-refused", user: id, at: askedAt };
      return addJobs(tx, LINK_LANE, [job]);
    }
    const awaitedMail = randomUUID();
    await createLink(tx, id, id, REQUESTED_LINK_HOURS, {
      mailedTo,
      awaitedMail,
      isRequested: true,
    });
    await appendEvent(write, ROLEBOOK, {
      kind: "link-issued",
      user: namedIn(write.policy.users, id),
      validForHours: REQUESTED_LINK_HOURS,
      mailedTo,
      requested: true,
    });
    const job: MailJob = { kind: "link", awaitedMail };
    await addJobs(tx, LINK_LANE, [job]);
  });
}

/**
 * The user says that the address which they were shown is theirs. It needs the password, so that
 * someone using a borrowed session can't.
 */
export async function confirmAddress(
  caller: Caller,
  shown: string,
  password: string,
): Promise<void> {
  const { store, actor } = caller;
  await checkOwnPassword(caller, password);
  await store.write({ ...actor, roles: [] }, async (write) => {
    const address = addressOf(write.policy.users.find(actor.user), write.at);
    if (address === null || address !== shown)
      refuse("stale", "Your address has changed. Reload, and look at it again.");
    await storeConfirmedAddress(write.tx, actor.user, address);
    const user = namedIn(write.policy.users, actor.user);
    await appendEvent(write, actor, { kind: "address-confirmed", user, address });
  });
}
