// What a person is told when the way into their account changes.
import { plural } from "@/lib/base/plural";
import type { TrailEvent } from "@/lib/store/trail-events";

const KINDS = [
  "password-set",
  "account-linked",
  "account-unlinked",
  "factor-added",
  "factor-removed",
  "factor-reset",
  "recovery-code-used",
  "recovery-codes-renewed",
] as const;

type AccountEvent = TrailEvent<(typeof KINDS)[number]>;

export function isAccountEvent(event: TrailEvent): event is AccountEvent {
  return KINDS.some((kind) => kind === event.kind);
}

const FACTORS = { passkey: "passkey", authenticator: "authenticator app" };

/** The subject has fixed words only. The sentence has no full stop, as a time follows it. */
export function accountEventInWords(event: AccountEvent): [subject: string, sentence: string] {
  switch (event.kind) {
    case "password-set":
      return ["Your password was set", "A new password was set for your account"];
    case "account-linked":
      return ["Your account was linked", "Your account was linked to single sign-on"];
    case "account-unlinked":
      return ["Your account was unlinked", "Your account was unlinked from single sign-on"];
    case "factor-added":
    case "factor-removed": {
      const { kind, name } = event.factor;
      const done = event.kind === "factor-added" ? "added to" : "removed from";
      return [
        "Your second factor was changed",
        `The ${FACTORS[kind]} “${name}” was ${done} your account`,
      ];
    }
    case "factor-reset":
      return ["Your second factor was reset", "All your second factors were removed"];
    case "recovery-code-used":
      return [
        "One of your recovery codes was used",
        `A recovery code was used, leaving ${plural(event.remaining, "code")}`,
      ];
    case "recovery-codes-renewed":
      return ["Your recovery codes were replaced", "Your recovery codes were replaced"];
  }
}
