import { randomBytes } from "node:crypto";
import { join } from "node:path";
import pg from "pg";
import { adviceOnConnecting, withAdvice } from "@/db/advice";
import { connect, inTransaction } from "@/db/connection";
import type { Database } from "@/db/connection";
import { defaultDataFolder } from "@/db/embedded/data-folder";
import { startEmbedded } from "@/db/embedded/start";
import { migrate } from "@/db/migrate";
import { installation } from "@/db/schema/sign-in";
import { causeOf, OperatorError } from "@/lib/base/errors";
import { SecretKeys } from "@/lib/base/secret-keys";
import type { Settings } from "@/lib/base/settings";
import { BUILT_INS } from "@/lib/engine/model/built-ins";
import { ROLEBOOK } from "./actor";
import { commitInWrite } from "./commit";
import type { WriteHooks } from "./hooks";
import { Store } from "./store";
import { recordControls } from "./trail-append";

export interface OpenStore {
  readonly store: Store;
  close(): Promise<void>;
}

/** Starts the embedded database if there is no other, and writes nothing. */
export async function openDatabase(
  database: Settings["database"],
): Promise<{ db: Database; close(): Promise<void> }> {
  const { db, release } = await connectTo(database);
  const close = async (): Promise<void> => {
    await db.$client.end();
    await release?.();
  };
  try {
    await checkReachable(db);
    return { db, close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** Opens the database, migrates, and loads the policy. `prepare` runs before the migrations. */
export async function openStore(
  database: Settings["database"],
  hooks: WriteHooks,
  prepare?: (db: Database) => Promise<void>,
): Promise<OpenStore> {
  const { db, close } = await openDatabase(database);
  try {
    const withoutTimeouts = connect(db.$client.options.connectionString ?? "", true);
    try {
      await prepare?.(withoutTimeouts);
      await inTransaction(withoutTimeouts, (tx) => migrate(tx));
    } finally {
      await withoutTimeouts.$client.end();
    }
    await db
      .insert(installation)
      .values({ cookieSecret: randomBytes(32).toString("hex") })
      .onConflictDoNothing();
    const store = new Store(db, hooks, secretKeysOf(database));
    // Loaded before the write lock is taken, since a large policy would hold up every other writer.
    await store.current();
    // The first revision is dated 1970, so that the sample's backdated history can follow it.
    await store.write(ROLEBOOK, async (write) => {
      await recordControls(write);
      await commitInWrite(write.revision === 0 ? { ...write, at: 0 } : write, {
        actor: ROLEBOOK,
        changes: BUILT_INS,
      });
    });
    return { store, close };
  } catch (error) {
    await close();
    throw withAdvice(error);
  }
}

function secretKeysOf(database: Settings["database"]): SecretKeys {
  if ("url" in database) return new SecretKeys(database.secretKeys);
  const ownFile = join(database.folder ?? defaultDataFolder(), "secret.key");
  return new SecretKeys({ ...database.secretKeys, ownFile });
}

async function connectTo(
  database: Settings["database"],
): Promise<{ db: Database; release?: () => Promise<void> }> {
  if ("url" in database) return { db: connect(database.url) };
  const { url, release } = await startEmbedded(database.folder ?? defaultDataFolder(), (moved) => {
    db.$client.options.connectionString = moved;
  });
  const db = connect(url);
  return { db, release };
}

async function checkReachable(db: Database): Promise<void> {
  let where = "DATABASE_URL";
  try {
    const { host, port } = new pg.Client(db.$client.options);
    where = `${host}:${port}`;
    await db.$client.query("select");
  } catch (error) {
    const cause = causeOf(error);
    throw new OperatorError(
      `The database at ${where} can't be reached: ${cause.message}. ${adviceOnConnecting(cause)}`,
    );
  }
}
