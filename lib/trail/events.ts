import { labelOf } from "../engine/built-ins";
import type { Sentence } from "../engine/effect-words";
import type { Ref } from "../engine/model";
import type { Entry } from "./entry";

type Words = (user: Ref, note: string, roles: readonly string[]) => Sentence;

/** The kinds are stored, so none is ever renamed or dropped. */
const WORDS = {
  "signed-in": (user) => [user, " signed in"],
  "signed-out": (user) => [user, " signed out"],
  "roles-activated": (user, _note, roles) => [user, ` activated ${roles.map(labelOf).join(" + ") || "no role"}`],
  "link-issued": (user) => ["Gave ", user, " a link to set a password"],
  "password-set": (user) => [user, " set a password"],
  "session-ended": (user) => ["Ended a session of ", user],
  "key-created": (user, note) => ["Made a key for ", user, `. ${note}`],
  "key-rotated": (user, note) => ["Rotated a key of ", user, `. ${note}`],
  "key-revoked": (user, note) => ["Revoked a key of ", user, `. ${note}`],
  "sessions-required": (user) => ["Required sessions of ", user],
  "sessions-optional": (user) => ["Stopped requiring sessions of ", user],
  "review-started": (_user, note) => [`Started the review ${note}`],
  "review-decided": (_user, note) => [`Decided in the review ${note}`],
  "review-handed-over": (user, note) => ["Gave ", user, ` part of the review ${note}`],
  "review-closed": (_user, note) => [`Closed the review ${note}`],
} satisfies Record<string, Words>;

export type EventKind = keyof typeof WORDS;

export function eventInWords({ kind, reason, actorRoles }: Entry, user: Ref): Sentence {
  // A newer release on another instance may write kinds that this one does not know.
  if (!Object.hasOwn(WORDS, kind)) return [`${kind}: `, user];
  return (WORDS[kind as EventKind] as Words)(user, reason ?? "", actorRoles);
}
