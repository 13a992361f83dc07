export const MAX_WEBHOOKS = 50;
export const MAX_URL_LENGTH = 2000;
export const OLD_SECRET_HOURS = 24;

export const TIMEOUT_SECONDS = 10;
export const EXCERPT_BYTES = 1000;

/** Past either of these, further events wait in the trail and not in the queue. */
export const MAX_UNTRIED = 500;
export const MAX_QUEUED = 5000;

export const KEPT_ATTEMPTS = 20;
export const KEPT_DELIVERED = 10_000;
export const DELIVERED_DAYS = 7;
export const FAILED_DAYS = 30;
