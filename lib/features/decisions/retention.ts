import { not, sql } from "drizzle-orm";
import { inTransaction } from "@/db/connection";
import type { Database } from "@/db/connection";
import { applicationSessions } from "@/db/schema/applications";
import { isOpen } from "./sessions";

/** Drops each day of decisions that is wholly too old, and expired sessions. Executions and the trail are kept for good. */
export async function purge(db: Database, days: number): Promise<void> {
  const { rows } = await db.execute<{ name: string }>(sql`
    select relname as name from pg_inherits join pg_class on oid = inhrelid
    where inhparent = 'decisions'::regclass and relname ~ '^decisions_\\d{8}$'
      and relname < 'decisions_' || to_char(now() at time zone 'UTC' - make_interval(days => ${days}), 'YYYYMMDD')`);
  for (const { name } of rows) {
    await inTransaction(db, async (tx) => {
      // Everything that wants the log queues behind this lock, so it gives way to a backup or a long report.
      await tx.execute(sql`set local lock_timeout = '1s'`);
      await tx.execute(sql`drop table if exists ${sql.identifier(name)}`);
    });
  }
  await db.delete(applicationSessions).where(not(isOpen));
}
