import { readSettings } from "@/lib/base/settings";
import { backUp } from "@/lib/features/backup/backup";
import { restore } from "@/lib/features/backup/restore";
import { secretKeyWarning, storedSecrets } from "@/lib/features/secrets";
import { WRITE_HOOKS } from "@/lib/features/write-hooks";
import { openDatabase, openStore } from "@/lib/store/open";
import { appendEvent } from "@/lib/store/trail-append";
import { operator } from "./with-store";

/**
 * Does not migrate, so that a new release can back up the database of an old one that is still
 * running.
 */
export async function backupCommand(path: string): Promise<void> {
  const { db, close } = await openDatabase(readSettings().database);
  const { revision } = await backUp(db, path).finally(close);
  console.log(
    `Backed up revision ${revision} to ${path}. It holds credentials, so keep it as safe as the database. Its secrets need the secret key, which is not in it.`,
  );
}

export async function restoreCommand(
  path: string,
  { replace }: { replace?: boolean },
): Promise<void> {
  let restored = { revision: 0, backupMadeAt: "" };
  const { store, close } = await openStore(readSettings().database, WRITE_HOOKS, async (db) => {
    const { revision, madeAt } = await restore(db, path, replace);
    restored = { revision, backupMadeAt: madeAt };
  });
  const actor = operator();
  try {
    await store.write(actor, (write) =>
      appendEvent(write, actor, { kind: "restored", ...restored }),
    );
    const isKeyMissing = (await storedSecrets(store)).some(({ state }) => state === "missing key");
    if (isKeyMissing) console.error(`Note: ${await secretKeyWarning(store)}`);
  } finally {
    await close();
  }
  console.log(
    `Restored revision ${restored.revision}, from a backup of ${restored.backupMadeAt}. ` +
      "Restart any server that is running on it. Everyone signs in again.",
  );
}
