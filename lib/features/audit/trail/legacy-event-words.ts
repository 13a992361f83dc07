// Older releases stored no event data: they kept part of the sentence in `reason`.
import { labelOf } from "@/lib/engine/model/built-ins";
import type { Ref } from "@/lib/engine/model/types";
import type { Sentence } from "@/lib/engine/model/words";
import type { Entry } from "@/lib/store/trail-entry";

type Words = (user: Ref, note: string, roles: readonly string[]) => Sentence;

/** Only the kinds that those releases wrote. New ones go in event-words.ts alone. */
const WORDS: Record<string, Words> = {
  "signed-in": (user, note) => [user, note ? ` signed in through ${note}` : " signed in"],
  "signed-out": (user) => [user, " signed out"],
  "roles-activated": (user, _note, roles) => [
    user,
    ` activated ${roles.map(labelOf).join(" + ") || "no role"}`,
  ],
  "link-issued": (user) => ["Gave ", user, " a one-time link to sign in"],
  "password-set": (user) => [user, " set a password"],
  "session-ended": (user) => ["Ended a session of ", user],
  "key-created": (user, note) => ["Made a key for ", user, `. ${note}`],
  "key-rotated": (user, note) => ["Rotated a key of ", user, `. ${note}`],
  "key-revoked": (user, note) => ["Revoked a key of ", user, `. ${note}`],
  "key-restored": (user, note) => ["Restored a key of ", user, `. ${note}`],
  "sessions-required": (user) => ["Required sessions of ", user],
  "sessions-optional": (user) => ["Stopped requiring sessions of ", user],
  "review-started": (_user, note) => [`Started the review ${note}`],
  "review-decided": (_user, note) => [`Decided in the review ${note}`],
  "review-handed-over": (user, note) => ["Gave ", user, ` part of the review ${note}`],
  "review-closed": (_user, note) => [`Closed the review ${note}`],
  "account-linked": (user, note) => [user, ` was linked to ${note}`],
  "account-unlinked": (user) => ["Unlinked ", user, " from single sign-on"],
  restored: (_user, note) => [`Restored ${note}`],
  "settings-changed": (_user, note) => [note],
  "controls-recorded": () => [
    "Recorded the settings, keys, group mappings and stories as they stood at an upgrade",
  ],
  "story-saved": (_user, note) => [`Saved the story ${note}`],
  "story-deleted": (_user, note) => [`Deleted the story ${note}`],
  "directory-flagged": (_user, note) => [`The directory has deactivated ${note} within an hour`],
  "directory-confirmed": (_user, note) => [`Confirmed the deactivation of ${note}`],
  "directory-restored": (_user, note) => [`Restored ${note} whom the directory had deactivated`],
  "directory-changed": (_user, note) => [note],
  "directory-deleted": (user) => ["The directory deleted ", user],
  "directory-withheld": (user, note) => ["Withheld from ", user, ` the role ${note}`],
  "request-made": (user, note) => [user, ` asked for ${note}`],
  "request-approved": (user, note) => ["Approved the request of ", user, ` for ${note}`],
  "request-endorsed": (user, note) => [
    "Gave the first of two approvals to the request of ",
    user,
    ` for ${note}`,
  ],
  "request-declined": (user, note) => ["Declined the request of ", user, ` for ${note}`],
  "request-withdrawn": (user, note) => [user, ` withdrew their request for ${note}`],
  "request-lapsed": (user, note) => [
    "Nobody decided in time the request of ",
    user,
    ` for ${note}`,
  ],
  "request-expired": (user, note) => ["The approved access of ", user, ` expired: ${note}`],
  "proposal-made": (_user, note) => [`Made proposal ${note}`],
  "proposal-approved": (_user, note) => [`Approved proposal ${note}`],
  "proposal-declined": (_user, note) => [`Declined proposal ${note}`],
  "proposal-withdrawn": (_user, note) => [`Withdrew proposal ${note}`],
};

export function legacyEventInWords({ kind, reason, actorRoles }: Entry, user: Ref): Sentence {
  const words = Object.hasOwn(WORDS, kind) ? WORDS[kind] : undefined;
  return words ? words(user, reason ?? "", actorRoles) : [`${kind}: `, user];
}
