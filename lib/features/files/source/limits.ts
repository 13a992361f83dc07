export const MOST_IMPORT_MIB = 64;
export const MOST_IMPORT_BYTES = MOST_IMPORT_MIB * 2 ** 20;
export const MOST_UNPACKED_MIB = 128;
export const MOST_ROWS = 1_000_000;
export const MOST_CELLS = 20_000_000;
export const DEEPEST_GROUP = 32;
export const MAX_COLUMNS = 16_384;
/** Of YAML, JSON and XML. Keycloak's deepest groups take about 70 levels. */
export const MAX_DEPTH = 100;
export const MAX_JSON_VALUES = 8_000_000;
/** The YAML parser needs about a kilobyte for each. */
export const MAX_YAML_VALUES = 2_000_000;
