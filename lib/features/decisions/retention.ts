import { not, sql } from "drizzle-orm";
import { inTransaction } from "@/db/connection";
import type { Database } from "@/db/connection";
import { applicationSessions } from "@/db/schema/applications";
import { isOpen } from "./sessions";

/**
 * Drops the decision log's partitions that are older than `days`, and expired sessions. Executions
 * and the trail are never purged.
 */
export async function purgeExpired(db: Database, days: number): Promise<void> {
  const { rows } = await db.execute<{ name: string }>(sql`
    select relname as name from pg_inherits join pg_class on oid = inhrelid
    where inhparent = 'decisions'::regclass and relname ~ '^decisions_\\d{8}$'
      and relname < 'decisions_' || to_char(now() at time zone 'UTC' - make_interval(days => ${days}), 'YYYYMMDD')`);
  for (const { name } of rows) {
    await inTransaction(db, async (tx) => {
      // All use of the log queues behind this lock request, so give up quickly if a backup or a
      // long report is in the way.
      await tx.execute(sql`set local lock_timeout = '1s'`);
      await tx.execute(sql`drop table if exists ${sql.identifier(name)}`);
    });
  }
  await db.delete(applicationSessions).where(not(isOpen));
}
