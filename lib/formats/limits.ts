export const MOST_IMPORT_MIB = 64;
export const MOST_IMPORT_BYTES = MOST_IMPORT_MIB * 2 ** 20;
export const MOST_UNPACKED_MIB = 128;
export const MOST_ROWS = 1_000_000;
export const MOST_CELLS = 20_000_000;
export const DEEPEST_GROUP = 32;
