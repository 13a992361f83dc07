import { backUp } from "../backup/backup";
import { restore } from "../backup/restore";
import { readSettings } from "../settings";
import { openStore } from "../store/open";
import { appendEvent } from "../trail/append";
import { operator, withStore } from "./with-store";

export function backupCommand(path: string): Promise<void> {
  return withStore(async ({ db }) => {
    const { revision } = await backUp(db, path);
    console.log(`Backed up revision ${revision} to ${path}. It holds credentials, so keep it as safe as the database.`);
  });
}

export async function restoreCommand(path: string, { replace }: { replace?: boolean }): Promise<void> {
  let what = "";
  const { store, close } = await openStore(readSettings().database, async (db) => {
    const { revision, madeAt } = await restore(db, path, replace);
    what = `revision ${revision}, from a backup of ${madeAt}`;
  });
  await store.write((turn) => appendEvent(turn, operator(), "restored", null, what)).finally(close);
  console.log(`Restored ${what}. Restart any server that is running on it. Everyone signs in again.`);
}
