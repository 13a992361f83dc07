export const MAX_IMPORT_MIB = 64;
export const MAX_IMPORT_BYTES = MAX_IMPORT_MIB * 2 ** 20;
export const MAX_UNPACKED_MIB = 128;
export const MAX_ROWS = 1_000_000;
export const MAX_CELLS = 20_000_000;
export const MAX_GROUP_DEPTH = 32;
export const MAX_COLUMNS = 16_384;
/** The deepest nesting of YAML, JSON and XML. Keycloak's deepest groups take about 70 levels. */
export const MAX_DEPTH = 100;
export const MAX_JSON_VALUES = 8_000_000;
/** The YAML parser needs about a kilobyte of memory for each value. */
export const MAX_YAML_VALUES = 2_000_000;
