export const MOST_IMPORT_MIB = 64;
export const MOST_IMPORT_BYTES = MOST_IMPORT_MIB * 2 ** 20;
