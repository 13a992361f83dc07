/** How long a rotated key goes on working. */
export const ROTATION_HOURS = 24;

export const DEFAULT_SESSION_SECONDS = 8 * 3600;
export const MAX_SESSION_SECONDS = 24 * 3600;
