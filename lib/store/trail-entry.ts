import { createHash } from "node:crypto";
import type { trailEntries } from "@/db/schema/trail";
import { upgradeEffect } from "@/lib/engine/facts/defaults";
import type { Effect, Id, NamedKind, Ref } from "@/lib/engine/model/types";
import type { ControlChange } from "./controls";

export type Entry = typeof trailEntries.$inferSelect;

/** A part's stored JSON. It keeps the names of the time, so a rename does not rewrite history. */
export interface PartBody {
  readonly effects: readonly Effect[];
  readonly names: readonly (readonly [Id, string])[];
  /** Absent only where a release that recorded no controls wrote the entry. */
  readonly controls?: readonly ControlChange[];
  /** An event's data, for `parseEvent`. Absent for a change, and in the events of older releases. */
  readonly data?: unknown;
}

/** SHA-256 over the previous hash, the entry's fields and each part, with a newline between them. */
export function hashEntry(
  previous: string,
  entry: Omit<Entry, "hash">,
  bodies: readonly string[],
): string {
  const { sequence, revision, at, kind, via, actor, actorName, actorRoles, reason } = entry;
  const fields = JSON.stringify([
    sequence,
    revision,
    at,
    kind,
    via,
    actor,
    actorName,
    actorRoles,
    reason,
  ]);
  const hash = createHash("sha256").update(`${previous}\n${fields}`);
  for (const body of bodies) hash.update("\n").update(body);
  return hash.digest("hex");
}

export interface Part extends Omit<PartBody, "names"> {
  /** Looks up the name that an id had when the entry was written. */
  readonly ref: (kind: NamedKind, id: Id) => Ref;
}

export function readPart(body: string): Part {
  const { effects, names, controls, data } = JSON.parse(body) as PartBody;
  let nameOf: Map<Id, string> | undefined;
  return {
    effects: effects.map(upgradeEffect),
    controls,
    data,
    ref: (kind, id) => ({ kind, id, name: (nameOf ??= new Map(names)).get(id) ?? "" }),
  };
}

export const EFFECTS_PER_PART = 1000;
