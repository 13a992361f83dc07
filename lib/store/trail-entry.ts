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

/** The previous hash and the entry's fields, as they are hashed. */
export function headingOf(previous: string, entry: Omit<Entry, "hash">): string {
  const { sequence, revision, at, kind, via, actor, actorName, actorRoles, reason } = entry;
  const fields = [sequence, revision, at, kind, via, actor, actorName, actorRoles, reason];
  return `${previous}\n${JSON.stringify(fields)}`;
}

/** SHA-256 over the heading and each part, with a newline between them. */
export class EntryHash {
  private readonly hash = createHash("sha256");

  constructor(heading: string) {
    this.hash.update(heading);
  }

  addPart(body: string): void {
    this.hash.update("\n").update(body);
  }

  finish(): string {
    return this.hash.digest("hex");
  }
}

export function hashEntry(
  previous: string,
  entry: Omit<Entry, "hash">,
  bodies: readonly string[],
): string {
  const hash = new EntryHash(headingOf(previous, entry));
  for (const body of bodies) hash.addPart(body);
  return hash.finish();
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
