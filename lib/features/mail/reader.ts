// The person for whom a digest is being written, and the words that its lines share.
import type { Queries } from "@/db/connection";
import type { BuiltInTransaction } from "@/lib/engine/model/built-ins";
import { dayInWords, startsDay, timeInWords } from "@/lib/engine/model/time-words";
import type { Zone } from "@/lib/engine/model/time-words";
import type { Instant, User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { may } from "@/lib/store/actor";
import type { SignedIn } from "@/lib/store/actor";
import type { Item } from "./message";

export interface Reader {
  readonly db: Queries;
  /** As it is at the time of sending. */
  readonly policy: Policy;
  readonly at: Instant;
  readonly user: User;
  readonly zone: Zone;
}

/** In the order in which a digest has them. */
export const SECTIONS = [
  "Your account",
  "Alerts",
  "Waiting for you",
  "What you asked for",
  "Ending soon",
] as const;

export interface Line extends Item {
  readonly section: (typeof SECTIONS)[number];
  /** For a digest that starts with this line. Fixed words only. */
  readonly subject: string;
  /** Of the lines with the same topic, a digest has only the first. */
  readonly topic?: string;
}

/** The reader with one of Rolebook's roles active, or none. The engine judges whether they hold it. */
export function actingAs({ policy, user }: Reader, role?: string): SignedIn {
  const roles = role === undefined ? [] : [policy.roles.named(role)?.id ?? 0];
  return { via: "console", user: user.id, roles, credential: null };
}

export function mayAs(reader: Reader, role: string, transaction: BuiltInTransaction): boolean {
  return may({ ...reader, actor: actingAs(reader, role) }, transaction);
}

/** A link by way of app/open, which comes back to the page after a sign-in. */
export function pageLink(label: string, path: string): Item["link"] {
  return { label, path: `/open${path}` };
}

export function timeOf({ zone }: Pick<Reader, "zone">, instant: Instant): string {
  return timeInWords(instant, zone);
}

/** A day counts in full, as in the console. */
export function endOf({ zone }: Pick<Reader, "zone">, instant: Instant): string {
  return startsDay(instant, zone)
    ? `the end of ${dayInWords(instant - 1, zone)} (${zone})`
    : timeInWords(instant, zone);
}
