import { setImmediate as endOfTurn } from "node:timers/promises";
import { sql } from "drizzle-orm";
import { inTransaction, STANDBY } from "@/db/connection";
import type { Database, Queries } from "@/db/connection";
import { lastMigration } from "@/db/migrate";
import { head } from "@/db/schema/trail";
import { OperatorError } from "@/lib/base/errors";
import type { Instant } from "@/lib/engine/model/types";
import { Policy } from "@/lib/engine/state/policy";
import { ANONYMOUS } from "./actor";
import type { Actor } from "./actor";
import { checkCredential } from "./credentials";
import type { WriteHooks } from "./hooks";
import { loadKeyRing } from "./key-ring";
import type { KeyRing } from "./key-ring";
import { loadPolicy } from "./load";
import { changesSince, isInTrail } from "./trail-read";

export interface Version {
  readonly revision: number;
  readonly hash: string;
  readonly policy: Policy;
  readonly keyRing: KeyRing;
}

/** A transaction that is the only writer, with the newest policy. */
export interface WriteTransaction extends Version {
  readonly tx: Queries;
  readonly at: Instant;
  readonly hooks: WriteHooks;
}

const REVISION_QUERY = {
  text: "select revision_hash as hash, keys_stamp as stamp, pg_is_in_recovery() as standby from head",
  query_timeout: 5000,
};

/** The database, and this process's copy of the policy in it. */
export class Store {
  private version: Version | null = null;
  private migration: number | null = null;
  private nextRead: Promise<Version> | null = null;
  private lastRead: Promise<unknown> = Promise.resolve();
  private lastWrite: Promise<unknown> = Promise.resolve();

  constructor(
    readonly db: Database,
    readonly hooks: WriteHooks,
  ) {}

  /**
   * The policy with every change that was committed before this call. Callers share a read only if
   * it has not started yet, because one in progress may have missed a commit.
   */
  current(): Promise<Version> {
    if (this.nextRead) return this.nextRead;
    const read = this.lastRead.then(async () => {
      // Wait, so that all the requests that arrived together share this read.
      await endOfTurn();
      this.nextRead = null;
      return this.refresh();
    });
    this.lastRead = read.catch(() => undefined);
    return (this.nextRead = read);
  }

  /**
   * Runs the work as the only writer. The actor's key or session is checked again once the lock is
   * held, because it may have been revoked during the wait.
   */
  write<Result>(
    actor: Actor | typeof ANONYMOUS,
    work: (write: WriteTransaction) => Promise<Result>,
  ): Promise<Result> {
    // Writers queue here first, so that those who wait for the lock don't use up the pool.
    const result = this.lastWrite.then(() =>
      inTransaction(this.db, async (tx) => {
        // An instance that hangs here must not hold up every other writer for ever.
        await tx.execute(sql`set local idle_in_transaction_session_timeout = '5min'`);
        const locked = onlyRow(await tx.select().from(head).for("update"));
        const known = this.version;
        const isFresh =
          known?.hash === locked.revisionHash && known.keyRing.stamp === locked.keysStamp;
        const version = isFresh ? known : await this.current();
        if (version.hash !== locked.revisionHash)
          throw new Error("The policy changed while it was locked.");
        const write = { ...version, tx, at: Date.now(), hooks: this.hooks };
        if (actor !== ANONYMOUS) await checkCredential(write, actor);
        return work(write);
      }),
    );
    this.lastWrite = result.catch(() => undefined);
    return result;
  }

  private async readStamps(): Promise<{ hash: string; stamp: string }> {
    const client = await this.db.$client.connect();
    try {
      const row = onlyRow(
        (await client.query<{ hash: string; stamp: string; standby: boolean }>(REVISION_QUERY))
          .rows,
      );
      // Behind a pooler, the server can change under a connection that stays open.
      if (row.standby) throw new Error(STANDBY);
      client.release();
      return row;
    } catch (error) {
      // Destroy the connection, so that the next one reaches the current primary.
      client.release(true);
      throw error;
    }
  }

  private async refresh(): Promise<Version> {
    const { hash, stamp } = await this.readStamps();
    if (this.version?.hash === hash && this.version.keyRing.stamp === stamp) return this.version;
    return inTransaction(this.db, (tx) => this.catchUp(tx), "repeatable read read only");
  }

  private async catchUp(tx: Queries): Promise<Version> {
    const {
      revision,
      revisionHash: hash,
      nextId,
      keysStamp,
    } = onlyRow(await tx.select().from(head));
    // A newer release may store limits on access that this one would ignore.
    const migration = await lastMigration(tx);
    if (migration > (this.migration ??= migration))
      throw new OperatorError(
        "A newer Rolebook has upgraded the database. Upgrade this instance too.",
      );
    const known = this.version;
    const keyRing =
      known?.keyRing.stamp === keysStamp ? known.keyRing : await loadKeyRing(tx, keysStamp);
    const base = known && (await isInTrail(tx, known)) ? known : null;
    const policy = base ? new Policy(base.policy) : await loadPolicy(tx);
    policy.nextId = nextId;
    if (base)
      for await (const { effects } of changesSince(tx, base.revision))
        for (const effect of effects) policy.write(effect);
    // Assign and promote together: the old version can't be forked again, even if this transaction
    // goes on to fail.
    this.version = { revision, hash, keyRing, policy: base ? policy.promote() : policy };
    return this.version;
  }
}

export function onlyRow<Row>([row]: readonly Row[]): Row {
  if (row === undefined) throw new Error("A row that the database must always hold is missing.");
  return row;
}
