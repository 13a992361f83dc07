import { desc } from "drizzle-orm";
import { head, trailEntries, trailParts } from "@/db/schema/trail";
import { reportProgress } from "@/lib/base/progress";
import type { Outcome } from "@/lib/engine/changes/apply";
import { idsInEffect } from "@/lib/engine/facts/keys";
import type { Effect, Id } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { activeRoleNames, actorName, ROLEBOOK } from "./actor";
import type { Actor } from "./actor";
import { allControls } from "./controls";
import type { ControlChange } from "./controls";
import { onlyRow } from "./store";
import type { WriteTransaction } from "./store";
import { EFFECTS_PER_PART, hashEntry, headingOf, readPart } from "./trail-entry";
import type { Entry, PartBody } from "./trail-entry";
import { dataOf, subjectOf } from "./trail-events";
import type { TrailEvent } from "./trail-events";

export interface Sealed {
  readonly heading: string;
  readonly entry: Entry;
  readonly rows: readonly (typeof trailParts.$inferSelect)[];
}

function partOf(
  effects: readonly Effect[],
  subjects: readonly Id[],
  after: Policy,
  before: Policy,
): PartBody {
  const nameOf = (id: Id): string => after.findName(id) ?? before.findName(id) ?? "";
  return { effects, names: [...new Set(subjects)].map((id) => [id, nameOf(id)]), controls: [] };
}

/** A change's entry, with its hash, ready to be appended. */
export function sealChange(
  write: WriteTransaction,
  actor: Actor,
  outcome: Outcome,
  reason: string | null,
): Promise<Sealed> {
  function* parts(): Generator<PartBody> {
    for (let start = 0; start < outcome.effects.length; start += EFFECTS_PER_PART) {
      const effects = outcome.effects.slice(start, start + EFFECTS_PER_PART);
      yield partOf(effects, effects.flatMap(idsInEffect), outcome.after, outcome.before);
    }
  }
  return seal(write, actor, { kind: "change", revision: write.revision + 1, reason }, parts());
}

/** Returns the new revision. */
export async function appendChange(
  write: WriteTransaction,
  sealed: Sealed,
  outcome: Outcome,
): Promise<number> {
  const revision = write.revision + 1;
  const total = outcome.effects.length;
  await append(write, sealed, (parts) =>
    reportProgress({
      step: "recording",
      count: { done: Math.min(parts * EFFECTS_PER_PART, total), total },
    }),
  );
  const revisionHash = sealed.entry.hash;
  await write.tx.update(head).set({ revision, revisionHash, nextId: outcome.after.nextId });
  return revision;
}

interface EventExtras {
  /** Only what a person typed. Everything else belongs in the event's data. */
  readonly reason?: string | null;
  readonly controls?: readonly ControlChange[];
}

/** Records something that left the policy as it was, such as a sign-in or a new key. */
export async function appendEvent(
  write: WriteTransaction,
  actor: Actor,
  event: TrailEvent,
  { reason = null, controls = [] }: EventExtras = {},
): Promise<void> {
  const { kind } = event;
  const data = dataOf(event);
  const subject = subjectOf(event);
  const sealed = await seal(write, actor, { kind, revision: null, reason }, [
    { effects: [], names: subject ? [[subject.id, subject.name]] : [], controls, data },
  ]);
  await append(write, sealed);
}

/** After an upgrade from a release that recorded no controls, records their current values. */
export async function recordControls(write: WriteTransaction): Promise<void> {
  const [last] = await write.tx
    .select({ body: trailParts.body })
    .from(trailParts)
    .orderBy(desc(trailParts.sequence), desc(trailParts.part))
    .limit(1);
  if (!last || readPart(last.body).controls) return;
  const controls = await allControls(write.tx);
  await appendEvent(write, ROLEBOOK, { kind: "controls-recorded" }, { controls });
}

async function seal(
  { tx, policy, at }: WriteTransaction,
  actor: Actor,
  what: Pick<Entry, "kind" | "revision" | "reason">,
  parts: Iterable<PartBody>,
): Promise<Sealed> {
  const previous = onlyRow(await tx.select().from(head));
  const sequence = previous.sequence + 1;
  const entry = {
    ...what,
    sequence,
    // Instances' clocks differ, and the trail must never run backwards.
    at: new Date(Math.max(at, previous.at.getTime())),
    via: actor.via,
    actor: "user" in actor ? actor.user : null,
    actorName: actorName(policy, actor),
    actorRoles: activeRoleNames(policy, actor),
  };
  const rows = Array.from(parts, (body, part) => ({
    sequence,
    part,
    subjects: body.names.map(([id]) => id),
    body: JSON.stringify(body),
  }));
  const hash = hashEntry(
    previous.hash,
    entry,
    rows.map(({ body }) => body),
  );
  return { heading: headingOf(previous.hash, entry), entry: { ...entry, hash }, rows };
}

/** Nothing else may be appended between sealing and this: the entry's number would be taken. */
async function append(
  { tx }: WriteTransaction,
  { entry, rows }: Sealed,
  onAppended?: (parts: number) => void,
): Promise<void> {
  await tx.insert(trailEntries).values(entry);
  for (const row of rows) {
    await tx.insert(trailParts).values(row);
    onAppended?.(row.part + 1);
  }
  await tx.update(head).set({ sequence: entry.sequence, hash: entry.hash, at: entry.at });
}
