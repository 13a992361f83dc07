import { lt, not, sql } from "drizzle-orm";
import type { Queries } from "../../db/connection";
import { applicationSessions, decisions } from "../../db/schema/applications";
import { isOpen } from "../applications/sessions";

const ROWS_AT_A_TIME = 20_000;

/** Deletes old decisions and expired sessions. Executions and the trail are kept for good. */
export async function purge(db: Queries, days: number): Promise<void> {
  const isOld = lt(decisions.at, sql`now() - make_interval(days => ${days})`);
  const batch = db.select({ id: decisions.id }).from(decisions).where(isOld).limit(ROWS_AT_A_TIME);
  while ((await db.delete(decisions).where(sql`${decisions.id} in ${batch}`)).rowCount === ROWS_AT_A_TIME);
  await db.delete(applicationSessions).where(not(isOpen));
}
