// An event's id says where in the trail it stands, so it is also the cursor for what follows it.
import { refuse } from "@/lib/engine/model/refusal";
import type { Entry } from "@/lib/store/trail-entry";

/** The cursor before the first event. */
export const START = "start";

export interface Position {
  readonly sequence: number;
  /** Among the entry's events, from 0. */
  readonly index: number;
}

const digits = (number: number, width: number): string => String(number).padStart(width, "0");

/** Ids sort as text in commit order. The entry's hash tells one history from another. */
export function eventId(
  { sequence, hash }: Pick<Entry, "sequence" | "hash">,
  index: number,
): string {
  return `evt_${digits(sequence, 12)}_${digits(index, 8)}_${hash.slice(0, 16)}`;
}

/** Null for `START`. */
export function positionOf(cursor: string): Position | null {
  if (cursor === START) return null;
  const [, sequence, index] =
    /^evt_(\d{12})_(\d{8})_[0-9a-f]{16}$/.exec(cursor) ??
    refuse(
      "invalid",
      "That is not a cursor. Give the `next` of an earlier answer, or an event's id.",
    );
  return { sequence: Number(sequence), index: Number(index) };
}

export function refuseForeignCursor(): never {
  refuse(
    "stale",
    "That cursor is not in this trail. It is from another installation, or from after the backup that this one was restored from. Read again from the start.",
  );
}
