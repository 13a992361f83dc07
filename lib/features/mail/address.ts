import { isActive } from "@/lib/engine/model/types";
import type { Instant, User } from "@/lib/engine/model/types";

const MAX_LENGTH = 254;
const ATOM = "[\\w#$&'*+/=^`{|}~-]+";
const LABEL = "[\\p{L}\\p{N}](?:[\\p{L}\\p{M}\\p{N}-]*)";
const MAILBOX = new RegExp(`^${ATOM}(?:\\.${ATOM})*@${LABEL}(?:\\.${LABEL})*$`, "u");

/**
 * Stricter than what the policy stores. Quotes, commas, brackets, `%`, `!` and encoded words can
 * each make a server deliver somewhere other than where the address seems to say.
 */
export function isMailbox(text: string): boolean {
  return text.length <= MAX_LENGTH && MAILBOX.test(text);
}

/** Null for anyone who gets no mail: a leaver, a service account, or someone with no address. */
export function addressOf(user: User | undefined, at: Instant): string | null {
  if (!user?.email || user.service || !isActive(user, at)) return null;
  return isMailbox(user.email) ? user.email : null;
}
