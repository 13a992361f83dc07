import { desc } from "drizzle-orm";
import { head, trailEntries, trailParts } from "@/db/schema/trail";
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
import { EFFECTS_PER_PART, hashEntry, readPart } from "./trail-entry";
import type { Entry, PartBody } from "./trail-entry";
import { dataOf, subjectOf } from "./trail-events";
import type { TrailEvent } from "./trail-events";

function partOf(
  effects: readonly Effect[],
  subjects: readonly Id[],
  ...policies: Policy[]
): PartBody {
  const nameOf = (id: Id): string => policies.find((policy) => policy.has(id))?.findName(id) ?? "";
  return { effects, names: [...new Set(subjects)].map((id) => [id, nameOf(id)]), controls: [] };
}

/** Returns the new revision. */
export async function appendChange(
  write: WriteTransaction,
  actor: Actor,
  outcome: Outcome,
  reason: string | null,
): Promise<number> {
  const parts: PartBody[] = [];
  for (let start = 0; start < outcome.effects.length; start += EFFECTS_PER_PART) {
    const effects = outcome.effects.slice(start, start + EFFECTS_PER_PART);
    const subjects = effects.flatMap(idsInEffect);
    parts.push(partOf(effects, subjects, outcome.after, outcome.before));
  }
  const revision = write.revision + 1;
  const revisionHash = await append(write, actor, { kind: "change", revision, reason }, parts);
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
  await append(write, actor, { kind, revision: null, reason }, [
    { effects: [], names: subject ? [[subject.id, subject.name]] : [], controls, data },
  ]);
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

async function append(
  { tx, policy, at }: WriteTransaction,
  actor: Actor,
  what: Pick<Entry, "kind" | "revision" | "reason">,
  parts: readonly PartBody[],
): Promise<string> {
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
  const rows = parts.map((body, part) => ({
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
  await tx.insert(trailEntries).values({ ...entry, hash });
  for (const row of rows) await tx.insert(trailParts).values(row);
  await tx.update(head).set({ sequence, hash, at: entry.at });
  return hash;
}
