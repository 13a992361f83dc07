// A person has at most one job in the queue, which sends all their notices as one message.
import { and, asc, eq, isNull, sql } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import type { Database, Queries } from "@/db/connection";
import { mailNotices } from "@/db/schema/mail";
import { yieldingToEventLoop } from "@/lib/base/event-loop";
import { plural } from "@/lib/base/plural";
import type { Id } from "@/lib/engine/model/types";
import { inQueueTransaction } from "@/lib/features/queue/boss";
import { addJobs, backlogs } from "@/lib/features/queue/lanes";
import { DIGEST_LANE } from "./lanes";
import type { MailJob } from "./lanes";
import { MAX_DIGEST_LINES } from "./limits";
import { lineOf } from "./lines";
import type { Message } from "./message";
import { PRIORITY } from "./notices";
import type { Notice } from "./notices";
import { SECTIONS } from "./reader";
import type { Line, Reader } from "./reader";
import { holdMailOn } from "./settings";

const DIGESTS_LOCK = 1992_0102;

/** A digest waits until notices stop coming, but no longer than the second of these. */
const QUIET_SECONDS = 2;
const MAX_GATHERING_SECONDS = 60;

/** After n digests within an hour the next waits n² times this long. Alerts neither wait nor count. */
const PAUSE_SECONDS = 20;

/** The queue is kept short, so that a request can overtake a crowd of reminders. */
const READY_JOBS = 200;
/** So that a dead server is not tried again for each of 100,000 people. */
const MAX_JOBS = 2000;

const NOTICES_PER_READ = 500;

const isWaitingFor = (recipient: Id): SQL | undefined =>
  and(eq(mailNotices.recipient, recipient), isNull(mailNotices.settledAt));

/** Adds a job for each person whose digest is due. If another instance is at it, it does nothing. */
export async function queueDigests(db: Database): Promise<void> {
  const isNew = and(isNull(mailNotices.settledAt), eq(mailNotices.isQueued, false));
  const [any] = await db.select({ id: mailNotices.id }).from(mailNotices).where(isNew).limit(1);
  if (!any) return;
  await inQueueTransaction(db, async (tx) => {
    const locked = await tx.execute(sql`select where pg_try_advisory_xact_lock(${DIGESTS_LOCK})`);
    if (locked.rows.length === 0 || !(await holdMailOn(tx))) return;
    const [{ jobs, retrying } = { jobs: 0, retrying: 0 }] = await backlogs(tx, DIGEST_LANE);
    const room = Math.min(READY_JOBS - (jobs - retrying), MAX_JOBS - jobs);
    if (room <= 0) return;
    const { rows } = await tx.execute<{ recipient: Id }>(sql`
      select recipient from (
        select recipient_id as recipient, min(priority) as priority, min(added_at) as since
        from ${mailNotices} where settled_at is null group by recipient_id
        having not bool_or(queued)
          and (max(added_at) < now() - make_interval(secs => ${QUIET_SECONDS})
            or min(added_at) < now() - make_interval(secs => ${MAX_GATHERING_SECONDS}))
        order by priority, since
        -- So that the pause is worked out only for those at the front.
        offset 0) as gathered
      where priority = ${PRIORITY.alert} or (
        select coalesce(max(settled_at) + make_interval(secs => ${PAUSE_SECONDS} * count(distinct settled_at) ^ 2) < now(), true)
        from ${mailNotices}
        where recipient_id = recipient and sent and priority <> ${PRIORITY.alert}
          and settled_at > now() - interval '1 hour')
      order by priority, since limit ${room}`);
    const recipients = rows.map(({ recipient }) => recipient);
    await tx.execute(sql`
      update ${mailNotices} set queued = true
      where recipient_id = any(${sql.param(recipients)}) and settled_at is null`);
    await addJobs(
      tx,
      DIGEST_LANE,
      recipients.map((recipient): MailJob => ({ kind: "digest", recipient })),
    );
  });
}

async function* queuedNotices(db: Queries, recipient: Id): AsyncGenerator<Notice> {
  const { priority, id, isQueued } = mailNotices;
  for (let after = sql`true`; ;) {
    const rows = await db
      .select()
      .from(mailNotices)
      .where(and(isWaitingFor(recipient), eq(isQueued, true), after))
      .orderBy(asc(priority), asc(id))
      .limit(NOTICES_PER_READ);
    for (const { notice } of rows) yield notice as Notice;
    const last = rows[NOTICES_PER_READ - 1];
    if (!last) return;
    after = sql`(${priority}, ${id}) > (${last.priority}, ${last.id})`;
  }
}

/** Takes in what has come since the job was added. Null if nothing is left to tell. */
export async function writeDigest(reader: Reader): Promise<Message | null> {
  const { db, user, zone } = reader;
  await db
    .update(mailNotices)
    .set({ isQueued: true })
    .where(and(isWaitingFor(user.id), eq(mailNotices.isQueued, false)));
  const lines: Line[] = [];
  for await (const notice of yieldingToEventLoop(queuedNotices(db, user.id))) {
    const line = await lineOf(reader, notice);
    if (!line || (line.topic && lines.some(({ topic }) => topic === line.topic))) continue;
    if (lines.push(line) > MAX_DIGEST_LINES) break;
  }
  const shown = lines.slice(0, MAX_DIGEST_LINES);
  const sections = SECTIONS.map((title) => ({
    title,
    items: shown.filter(({ section }) => section === title),
  })).filter(({ items }) => items.length > 0);
  const first = sections[0]?.items[0];
  if (!first) return null;
  const isCut = lines.length > shown.length;
  const others = isCut ? "many more updates" : plural(shown.length - 1, "more update");
  return {
    subject: shown.length === 1 ? first.subject : `${first.subject}, and ${others}`,
    paragraphs: isCut ? [`Only the first ${shown.length} are here. Rolebook has the rest.`] : [],
    sections,
    footer: `This was sent for the account ${user.name}. Its links only open a page, and decide nothing. Times are in ${zone}.`,
  };
}

/** Settles the notices that the person's job has dealt with. */
export function settleNotices(tx: Queries, recipient: Id, wasSent: boolean): Promise<unknown> {
  return tx
    .update(mailNotices)
    .set({ settledAt: sql`now()`, wasSent })
    .where(and(isWaitingFor(recipient), eq(mailNotices.isQueued, true)));
}
