import { asc, gt, sql } from "drizzle-orm";
import { among } from "../../db/bulk";
import { inTransaction } from "../../db/connection";
import type { Database, Queries } from "../../db/connection";
import { head, trailEntries, trailParts } from "../../db/schema/trail";
import { effectInWords, plainly } from "../engine/effect-words";
import { keyOf, same } from "../engine/facts";
import type { Effect, Id, NamedKind, Ref } from "../engine/model";
import { quote } from "../engine/names";
import { Policy } from "../engine/policy";
import { refuse } from "../engine/refusal";
import { checkClosedReviews } from "../reviews/evidence";
import { loadPolicy } from "../store/load";
import { onlyRow } from "../store/store";
import { hashEntry } from "./entry";
import type { Entry, PartBody } from "./entry";

export interface Verification {
  readonly entries: number;
  /** Empty if all is well. */
  readonly faults: readonly string[];
  /** For an auditor to keep somewhere else: the number and hash of the newest entry. */
  readonly checkpoint: string;
}

const ENTRIES_PER_READ = 200;
const MOST_FAULTS = 50;

type PartRow = typeof trailParts.$inferSelect;

async function* entriesWithParts(tx: Queries): AsyncGenerator<[Entry, PartRow[]]> {
  for (let after = -Infinity; ;) {
    const later = Number.isFinite(after) ? gt(trailEntries.sequence, after) : undefined;
    const entries = await tx
      .select()
      .from(trailEntries)
      .where(later)
      .orderBy(asc(trailEntries.sequence))
      .limit(ENTRIES_PER_READ);
    if (entries.length === 0) return;
    const parts = await tx
      .select()
      .from(trailParts)
      .where(
        among(
          trailParts.sequence,
          entries.map(({ sequence }) => sequence),
        ),
      )
      .orderBy(asc(trailParts.part));
    for (const entry of entries) yield [entry, parts.filter(({ sequence }) => sequence === entry.sequence)];
    after = entries.at(-1)?.sequence ?? after;
  }
}

function factsOf(policy: Policy): Map<string, Effect> {
  const { users, roles, transactions, rules, juniors, allocationsByRole, assignmentsByUser, exceptionsByUser } = policy;
  const all = {
    user: users,
    role: roles,
    transaction: transactions,
    rule: rules,
    inheritance: juniors,
    allocation: allocationsByRole,
    assignment: assignmentsByUser,
    exception: exceptionsByUser,
  };
  const effects = Object.entries(all).flatMap(([kind, facts]) =>
    facts.all().map((after) => ({ kind, before: null, after }) as Effect),
  );
  return new Map(effects.map((effect) => [`${effect.kind} ${keyOf(effect)}`, effect]));
}

/** What would have to be done to the trail's policy to get the tables'. */
function unrecorded(recorded: Policy, stored: Policy): string[] {
  const [was, is] = [factsOf(recorded), factsOf(stored)];
  const ref = (kind: NamedKind, id: Id): Ref => ({
    kind,
    id,
    name: (stored[`${kind}s`].find(id) ?? recorded[`${kind}s`].find(id))?.name ?? `#${id}`,
  });
  return [...new Set([...was.keys(), ...is.keys()])].flatMap((key) => {
    const [before, after] = [was.get(key), is.get(key)];
    if (same(before, after)) return [];
    const effect = {
      kind: (before ?? after)?.kind,
      before: before?.after ?? null,
      after: after?.after ?? null,
    } as Effect;
    return `The policy's tables were changed with no entry: ${plainly(effectInWords(effect, ref))}.`;
  });
}

function parseCheckpoint(typed: string): { sequence: number; hash: string } {
  const [, sequence, hash] = /^(\d{1,15}):([\da-f]{64})$/.exec(typed.trim()) ?? [];
  return hash
    ? { sequence: Number(sequence), hash }
    : refuse("invalid", `${quote(typed)} is not a checkpoint, which is a number, a colon and 64 hexadecimal digits.`);
}

async function verifyIn(tx: Queries, kept: { sequence: number; hash: string } | undefined): Promise<Verification> {
  const faults: string[] = [];
  const recorded = new Policy();
  let last = { sequence: 0, hash: "", revision: 0, revisionHash: "" };
  let [entries, meetsCheckpoint] = [0, false];

  for await (const [entry, parts] of entriesWithParts(tx)) {
    const { sequence, hash, revision } = entry;
    const isWhole =
      hash ===
      hashEntry(
        last.hash,
        entry,
        parts.map(({ body }) => body),
      );
    if (sequence > last.sequence + 1)
      faults.push(
        sequence === last.sequence + 2
          ? `Entry ${sequence - 1} is missing.`
          : `Entries ${last.sequence + 1} to ${sequence - 1} are missing.`,
      );
    else if (!isWhole)
      faults.push(`Entry ${sequence} does not match its hash: it was edited or moved, or the one before it was.`);
    for (const { body, subjects } of faults.length === 0 ? parts : []) {
      const { effects, names } = JSON.parse(body) as PartBody;
      if (
        !same(
          subjects,
          names.map(([id]) => id),
        )
      )
        faults.push(`Entry ${sequence} was hidden from the history of what it is about.`);
      for (const effect of effects) recorded.write(effect);
    }
    meetsCheckpoint ||= kept?.sequence === sequence && kept.hash === hash;
    last = { ...last, sequence, hash, ...(revision !== null && { revision, revisionHash: hash }) };
    entries++;
  }

  const end = onlyRow(await tx.select().from(head));
  if (end.sequence > last.sequence)
    faults.push(`The trail stops at entry ${last.sequence}, and should go on to ${end.sequence}.`);
  else if ((["sequence", "hash", "revision", "revisionHash"] as const).some((field) => end[field] !== last[field]))
    faults.push("The last entry is not the one that the database says it wrote last.");
  // A broken chain can't say what the policy should be.
  const further =
    faults.length > 0 ? [] : [...unrecorded(recorded, await loadPolicy(tx)), ...(await checkClosedReviews(tx))];
  if (kept && !meetsCheckpoint)
    faults.push(`The checkpoint's entry ${kept.sequence} is gone or differs: the trail was cut or rewritten.`);
  const { rows } = await tx.execute(
    sql`select from pg_trigger where tgname = 'append_only' and tgenabled in ('O', 'A') and tgrelid in ('trail_entries'::regclass, 'trail_parts'::regclass)`,
  );
  if (rows.length < 2) faults.push("The triggers that keep the trail append-only were dropped or disabled.");

  const all = [...faults, ...further];
  return {
    entries,
    checkpoint: `${last.sequence}:${last.hash}`,
    faults: all.length > MOST_FAULTS ? [...all.slice(0, MOST_FAULTS), `… and ${all.length - MOST_FAULTS} more.`] : all,
  };
}

/** Checks the chain, and then that it adds up to the policy's tables and to the closed reviews, all in one snapshot. */
export function verifyTrail(db: Database, checkpoint?: string): Promise<Verification> {
  const kept = checkpoint === undefined ? undefined : parseCheckpoint(checkpoint);
  return inTransaction(db, (tx) => verifyIn(tx, kept), "repeatable read read only");
}
