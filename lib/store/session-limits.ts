export const IDLE_MINUTES = 30;
export const SESSION_HOURS = 12;
