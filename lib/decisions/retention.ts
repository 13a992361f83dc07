import { lt, not, sql } from "drizzle-orm";
import { causeOf } from "../../db/connection";
import type { Queries } from "../../db/connection";
import { applicationSessions, decisions } from "../../db/schema/applications";
import { isOpen } from "../applications/sessions";

const ROWS_AT_A_TIME = 20_000;
const EVERY_MS = 3_600_000;

/** Deletes old decisions and expired sessions. Executions and the trail are kept for good. */
export async function purge(db: Queries, days: number): Promise<void> {
  const isOld = lt(decisions.at, sql`now() - make_interval(days => ${days})`);
  const batch = db.select({ id: decisions.id }).from(decisions).where(isOld).limit(ROWS_AT_A_TIME);
  while ((await db.delete(decisions).where(sql`${decisions.id} in ${batch}`)).rowCount === ROWS_AT_A_TIME);
  await db.delete(applicationSessions).where(not(isOpen));
}

/** Now, and then hourly. Returns the way to stop. */
export function keepPurging(db: Queries, days: number): () => void {
  const run = (): void =>
    void purge(db, days).catch((error: unknown) =>
      console.error(`Old decisions were not deleted: ${causeOf(error).message}`),
    );
  const timer = setInterval(run, EVERY_MS).unref();
  run();
  return () => clearInterval(timer);
}
