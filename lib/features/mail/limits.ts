export const REQUESTED_LINK_HOURS = 1;

/** Resets that one account is mailed within an hour, whoever asks. */
export const RESETS_PER_ACCOUNT = 3;
/** Resets that one network address may ask for within `THROTTLE_MINUTES`. */
export const RESETS_PER_ADDRESS = 20;

export const MAX_DIGEST_LINES = 30;

export const ENDING_DAYS = 7;
export const REVIEW_DUE_DAYS = 3;
export const WAITING_DAYS = 3;
/** How long a missed reminder is still worth sending. */
export const LATE_DAYS = 7;
/** Longer than any reminder stays due, or it would be sent again. */
export const NOTICE_KEPT_DAYS = 30;
