import { inTransaction } from "../../db/connection";
import type { Database, Queries } from "../../db/connection";
import { head } from "../../db/schema/trail";
import type { Instant } from "../engine/model";
import { Policy } from "../engine/policy";
import { effectsSince } from "../trail/read";
import { loadKeyRing } from "./key-ring";
import type { KeyRing } from "./key-ring";
import { loadPolicy } from "./load";

export interface Version {
  readonly revision: number;
  readonly hash: string;
  readonly policy: Policy;
  readonly keyRing: KeyRing;
}

/** A transaction that is the only writer, with the newest policy. */
export interface Turn extends Version {
  readonly tx: Queries;
  readonly at: Instant;
}

const REVISION_QUERY = { text: "select revision_hash as hash, keys_stamp as stamp from head", query_timeout: 5000 };

/** The database, and this process's copy of the policy in it. */
export class Store {
  private version: Version | null = null;
  private nextRead: Promise<Version> | null = null;
  private lastRead: Promise<unknown> = Promise.resolve();
  private lastWrite: Promise<unknown> = Promise.resolve();

  constructor(readonly db: Database) {}

  /**
   * The policy with every change committed before this call, or a rejection. Callers share only a read that has
   * not started yet: one under way may have missed a commit.
   */
  current(): Promise<Version> {
    if (this.nextRead) return this.nextRead;
    const read = this.lastRead.then(() => {
      this.nextRead = null;
      return this.refresh();
    });
    this.lastRead = read.catch(() => undefined);
    return (this.nextRead = read);
  }

  /** Writers queue here first, so that those who wait for the lock don't use up the pool. */
  write<Result>(work: (turn: Turn) => Promise<Result>): Promise<Result> {
    const result = this.lastWrite.then(() =>
      inTransaction(this.db, async (tx) => {
        const locked = onlyRow(await tx.select().from(head).for("update"));
        const version = this.version?.hash === locked.revisionHash ? this.version : await this.current();
        if (version.hash !== locked.revisionHash) throw new Error("The policy changed while it was locked.");
        return work({ ...version, tx, at: Date.now() });
      }),
    );
    this.lastWrite = result.catch(() => undefined);
    return result;
  }

  private async refresh(): Promise<Version> {
    const { hash, stamp } = onlyRow(
      (await this.db.$client.query<{ hash: string; stamp: string }>(REVISION_QUERY)).rows,
    );
    if (this.version?.hash === hash && this.version.keyRing.stamp === stamp) return this.version;
    return inTransaction(this.db, (tx) => this.catchUp(tx), "repeatable read read only");
  }

  private async catchUp(tx: Queries): Promise<Version> {
    const { revision, revisionHash: hash, nextId, keysStamp } = onlyRow(await tx.select().from(head));
    const known = this.version;
    const keyRing = known?.keyRing.stamp === keysStamp ? known.keyRing : await loadKeyRing(tx, keysStamp);
    const effects = known && (await effectsSince(tx, known));
    const policy = effects ? new Policy(known.policy) : await loadPolicy(tx);
    policy.nextId = nextId;
    for (const effect of effects ?? []) policy.write(effect);
    // Set in the same step as the promotion: should this transaction still fail, the old version can't be forked again.
    this.version = { revision, hash, keyRing, policy: effects ? policy.promote() : policy };
    return this.version;
  }
}

export function onlyRow<Row>([row]: readonly Row[]): Row {
  if (row === undefined) throw new Error("A row that the database must always hold is missing.");
  return row;
}
