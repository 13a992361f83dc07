// Events are not stored. Each effect of a change yields one, and so does each other entry.
import { state } from "@/lib/engine/facts/stating";
import type { NameOf } from "@/lib/engine/facts/value-types";
import { same } from "@/lib/engine/model/facts";
import { subjectOf } from "@/lib/engine/model/types";
import type { Effect, FactKind, Facts } from "@/lib/engine/model/types";
import { toPlainText } from "@/lib/engine/model/words";
import { eventInWords } from "@/lib/features/audit/trail/event-words";
import { EFFECTS_PER_PART, readPart } from "@/lib/store/trail-entry";
import type { Entry, Part } from "@/lib/store/trail-entry";
import { parseEvent } from "@/lib/store/trail-events";
import type { TrailEvent } from "@/lib/store/trail-events";
import { eventId } from "./cursor";
import { publishedData } from "./published-data";
import { TRAIL_TYPES, typeOfEffect } from "./types";
import type { EventType } from "./types";

/** As the feed gives it, and as a webhook's body. */
export interface PublicEvent {
  readonly id: string;
  readonly type: EventType;
  readonly at: string;
  readonly revision: number | null;
  readonly actor: { readonly name: string; readonly via: string; readonly roles: string[] };
  readonly data: Record<string, unknown>;
}

/** With what it was derived from, which has the ids that Rolebook's own readers need. */
export interface DerivedEvent {
  readonly event: PublicEvent;
  readonly entry: Entry;
  /** For an event of a change. */
  readonly effect?: Effect;
  /** For any other, unless it is `entry.untyped`. */
  readonly recorded?: TrailEvent;
}

export interface StoredPart {
  readonly entry: Entry;
  readonly part: number;
  readonly subjects: readonly number[];
  readonly body: string;
}

type Content = Pick<PublicEvent, "type" | "data"> & Pick<DerivedEvent, "effect" | "recorded">;

function contentOfEffect({ reason }: Entry, effect: Effect, { ref }: Part): Content {
  // Only the name is wanted, and ids are unique across kinds.
  const nameOf: NameOf = (_kind, id) => ref("role", id).name;
  const stated = (fact: Facts[FactKind]): Record<string, unknown> =>
    state(effect.kind, fact, nameOf);
  const fact = subjectOf<Facts[FactKind]>(effect);
  const data = { ...("id" in fact && { id: fact.id }), ...stated(fact), comment: reason };
  const type = typeOfEffect(effect);
  if (!effect.before || !effect.after) return { type, data, effect };
  const differing = Object.entries(stated(effect.before)).filter(
    ([field, value]) => !same(value, Reflect.get(data, field)),
  );
  return { type, data: { ...data, previous: Object.fromEntries(differing) }, effect };
}

function contentOfEntry({ entry, subjects: [id] }: StoredPart, part: Part): Content {
  const subject = part.ref("user", id ?? 0);
  // Older releases stored only the subject, and prose as the reason. For some kinds that is all.
  const isOld = part.data === undefined;
  const oldData = id === undefined ? {} : { user: subject, application: subject };
  const recorded = parseEvent(entry.kind, isOld ? oldData : part.data);
  const comment = isOld ? null : entry.reason;
  if (!recorded) {
    const text = toPlainText(eventInWords(entry, part, subject));
    const user = id === undefined ? null : subject.name;
    return { type: "entry.untyped", data: { kind: entry.kind, user, text, comment } };
  }
  const data = { ...(publishedData(recorded.kind).convert(recorded) as object), comment };
  return { type: TRAIL_TYPES[recorded.kind][0], data, recorded };
}

/** A part's events. Each is worked out only when it is asked for. */
export function eventsIn(stored: StoredPart): {
  readonly count: number;
  at(offset: number): DerivedEvent;
} {
  const { entry } = stored;
  const part = readPart(stored.body);
  const at = entry.at.toISOString();
  const actor = { name: entry.actorName, via: entry.via, roles: entry.actorRoles };
  return {
    count: Math.max(part.effects.length, 1),
    at(offset) {
      const effect = part.effects[offset];
      const { type, data, ...source } = effect
        ? contentOfEffect(entry, effect, part)
        : contentOfEntry(stored, part);
      const id = eventId(entry, stored.part * EFFECTS_PER_PART + offset);
      return { event: { id, type, at, revision: entry.revision, actor, data }, entry, ...source };
    },
  };
}
