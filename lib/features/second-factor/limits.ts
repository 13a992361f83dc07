export const MAX_FACTORS = 10;
export const RECOVERY_CODES = 10;
/** How long a passkey's challenge, or an authenticator app's unconfirmed seed, is kept. */
export const CHALLENGE_MINUTES = 10;
/** How long a sign-in counts as proof for adding a first factor. */
export const RECENT_MINUTES = 10;

/**
 * For each person and each kind of proof. Six digits are few, so the short limit alone would let
 * someone who has the password guess a code within a few years.
 */
export const ATTEMPT_LIMITS = [
  { attempts: 5, minutes: 15, wait: "15 minutes" },
  { attempts: 20, minutes: 24 * 60, wait: "a day" },
];
