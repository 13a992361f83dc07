// What each instance does for mail: it turns events and the clock into jobs, and runs them.
import type { Queries } from "@/db/connection";
import { logger } from "@/lib/base/log";
import { keyIdIn } from "@/lib/base/secret-keys";
import { followEvents } from "@/lib/features/events/follow";
import type { Job, JobResult, Worker } from "@/lib/features/queue/worker";
import type { Store } from "@/lib/store/store";
import { addressOf } from "./address";
import { queueDigests, settleNotices, writeDigest } from "./digests";
import { noteEvents } from "./from-events";
import { DIGEST_LANE, LINK_LANE, READER } from "./lanes";
import type { MailJob } from "./lanes";
import { noResetMessage, settleLink, writeLinkMessage } from "./link-messages";
import { addReminders } from "./reminders";
import { answerReset, isStale } from "./resets";
import { readMailSettings } from "./settings";
import type { MailSettings } from "./settings";
import { send } from "./smtp";
import type { Envelope, Sender } from "./smtp";
import { forgetFailure, recordFailure } from "./status";

const REMINDERS_MS = 600_000;

interface Outgoing {
  /** Null if there is nothing to send after all. */
  readonly envelope: Envelope | null;
  settle?(tx: Queries, wasSent: boolean): Promise<unknown>;
}

async function prepare(store: Store, { zone }: MailSettings, job: MailJob): Promise<Outgoing> {
  const { db } = store;
  const { policy } = await store.current();
  const at = Date.now();
  switch (job.kind) {
    case "digest": {
      const user = policy.users.find(job.recipient);
      const to = addressOf(user, at);
      const message = user && to && (await writeDigest({ db, policy, at, user, zone }));
      return {
        envelope: to && message ? { to, message } : null,
        settle: (tx, wasSent) => settleNotices(tx, job.recipient, wasSent),
      };
    }
    case "link":
      return {
        envelope: await writeLinkMessage(db, policy, zone, job.awaitedMail),
        settle: (tx, wasSent) => settleLink(tx, job.awaitedMail, wasSent),
      };
    case "reset-asked":
      await answerReset(store, job.user, job.at);
      return { envelope: null };
    case "reset-refused": {
      const to = isStale(job.at) ? null : addressOf(policy.users.find(job.user), at);
      return { envelope: to ? { to, message: noResetMessage() } : null };
    }
  }
}

async function run(store: Store, sender: Sender, job: Job<MailJob>): Promise<JobResult> {
  const settings = await readMailSettings(store.db);
  if (!settings) return { isDone: true };
  const { envelope, settle } = await prepare(store, settings, job.data);
  const failure = envelope && (await send(sender, settings, envelope, job.signal));
  const isOver = !failure || failure.isFinal || job.isLastAttempt;
  return {
    isDone: !failure || failure.isFinal,
    async record(tx) {
      if (isOver) await settle?.(tx, envelope !== null && !failure);
      if (!failure) return forgetFailure(tx, job.id);
      const { cause } = failure;
      if (isOver || job.attempt === 1) logger.warn({ cause, isFinal: isOver }, "Mail was not sent");
      return recordFailure(tx, {
        job: job.id,
        address: envelope.to,
        subject: envelope.message.subject,
        cause,
        attempts: job.attempt,
        isFinal: isOver,
      });
    },
  };
}

export function mailWorker(store: Store, sender: Sender): Worker<MailJob> {
  const { db, secretKeys } = store;
  let remindAt = 0;
  return {
    label: "Mail",
    concurrency: 4,
    async lanes() {
      const settings = await readMailSettings(db);
      if (!settings) {
        remindAt = 0;
        return [];
      }
      // An instance that can't read the password leaves the work to one that can.
      const key = settings.password && keyIdIn(settings.password);
      return key && !secretKeys.ids.includes(key) ? [] : [LINK_LANE, DIGEST_LANE];
    },
    async feed() {
      await followEvents(db, READER, {
        isFull: async () => false,
        async handle(tx, events) {
          if (events.some(({ recorded }) => recorded))
            await noteEvents(tx, (await store.current()).policy, events);
        },
      });
      await queueDigests(db);
      if (performance.now() < remindAt) return;
      remindAt = performance.now() + REMINDERS_MS;
      if (await addReminders(db, (await store.current()).policy, Date.now())) remindAt = 0;
    },
    run: (job) => run(store, sender, job),
  };
}
