export const MIN_PASSWORD_LENGTH = 12;
export const MAX_PASSWORD_LENGTH = 256;

export const INVITATION_HOURS = 72;
export const RESET_HOURS = 24;
/** How long a password from a recovery link works where passwords are turned off. */
export const RECOVERY_MINUTES = 15;

export const THROTTLE_MINUTES = 15;
export const ATTEMPTS_PER_NAME = 10;
export const ATTEMPTS_PER_ADDRESS = 100;
