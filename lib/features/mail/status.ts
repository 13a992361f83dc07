// What waits to be sent, and what has failed.
import {
  and,
  count,
  countDistinct,
  desc,
  eq,
  gt,
  isNotNull,
  isNull,
  min,
  notInArray,
  sql,
} from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { mailFailures, mailNotices } from "@/db/schema/mail";
import { oneTimeLinks } from "@/db/schema/sign-in";
import { backlogs } from "@/lib/features/queue/lanes";
import { onlyRow } from "@/lib/store/store";
import { DIGEST_LANE, LINK_LANE } from "./lanes";

export type MailFailure = typeof mailFailures.$inferSelect;

const FAILURES_KEPT = 25;

export function forgetFailure(tx: Queries, job: string): Promise<unknown> {
  return tx.delete(mailFailures).where(eq(mailFailures.job, job));
}

export async function recordFailure(
  tx: Queries,
  failure: Omit<MailFailure, "id" | "at">,
): Promise<void> {
  await forgetFailure(tx, failure.job);
  await tx.insert(mailFailures).values(failure);
  const { id } = mailFailures;
  const newest = tx.select({ id }).from(mailFailures).orderBy(desc(id)).limit(FAILURES_KEPT);
  // Several jobs trim the list at once, and none need wait for another.
  const old = tx
    .select({ id })
    .from(mailFailures)
    .where(notInArray(id, newest))
    .for("update", { skipLocked: true });
  await tx.delete(mailFailures).where(sql`${id} in ${old}`);
}

export interface MailStatus {
  readonly digests: {
    readonly people: number;
    readonly notices: number;
    readonly since: Date | null;
  };
  readonly links: number;
  /** Messages that have failed, and will be tried again. */
  readonly retrying: number;
  /** Newest first. */
  readonly failures: readonly MailFailure[];
}

export async function mailStatus(db: Queries): Promise<MailStatus> {
  const [digests, links, lanes, failures] = await Promise.all([
    db
      .select({
        people: countDistinct(mailNotices.recipient),
        notices: count(),
        since: min(mailNotices.addedAt),
      })
      .from(mailNotices)
      .where(isNull(mailNotices.settledAt)),
    db.$count(
      oneTimeLinks,
      and(isNotNull(oneTimeLinks.awaitedMail), gt(oneTimeLinks.expiresAt, sql`now()`)),
    ),
    Promise.all([LINK_LANE, DIGEST_LANE].map((lane) => backlogs(db, lane))),
    db.select().from(mailFailures).orderBy(desc(mailFailures.id)).limit(FAILURES_KEPT),
  ]);
  const retrying = lanes.flat().reduce((sum, lane) => sum + lane.retrying, 0);
  return { digests: onlyRow(digests), links, retrying, failures };
}
