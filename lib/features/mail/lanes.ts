import type { Id } from "@/lib/engine/model/types";

/** Links have a lane of their own, so that a reset never waits behind a crowd of reminders. */
export const LINK_LANE = "mail-links";
export const DIGEST_LANE = "mail";

/** The name under which mail follows the events. */
export const READER = "mail";

/** These shapes are stored. None may hold a token, or what someone typed to ask for a reset. */
export type MailJob =
  | { readonly kind: "digest"; readonly recipient: Id }
  | { readonly kind: "link"; readonly awaitedMail: string }
  /** Null if the name matched nobody. */
  | { readonly kind: "reset-asked"; readonly user: Id | null; readonly at: number }
  | { readonly kind: "reset-refused"; readonly user: Id; readonly at: number };
