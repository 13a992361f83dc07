const SYNONYMS = {
  user: ["user", "user name", "user id", "login", "member", "person", "employee", "account"],
  role: ["role", "role name", "role id"],
  senior: ["senior", "senior role"],
  junior: ["junior", "junior role", "inherits", "inherits from"],
  transaction: ["transaction", "transaction name", "permission", "permission name", "privilege", "entitlement"],
  object: ["object", "object name", "doctype", "document type", "resource", "resource type"],
  action: ["action", "right", "operation"],
} as const;

export type Field = keyof typeof SYNONYMS;

/** A header with one of these words may limit access, so ignoring its column could give more than the file does. */
const LIMITING_WORD = new RegExp(
  "^(valid\\w*|effective\\w*|from|until|to|till|thru|through|(start|end|begin)(s|date|time)?|expir\\w*|terminat\\w*|" +
    "(is)?(enabled|disabled|active|inactive|locked|suspended|deleted|removed|revoked)|allow(ed)?|den(y|ied)|granted|" +
    "except\\w*|exclu\\w*|effect|status|state|scope|condition\\w*|restrict\\w*|domain|tenant|mode|only\\w*|if|permlevel)$",
);

const squash = (header: string): string => header.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

const FIELDS = new Map(
  Object.entries(SYNONYMS).flatMap(([field, words]) =>
    words.flatMap((word) => [squash(word), `${squash(word)}s`].map((key) => [key, field as Field] as const)),
  ),
);

export function fieldOf(header: string): Field | undefined {
  return FIELDS.get(squash(header));
}

export function limitsAccess(header: string): boolean {
  const words = header
    .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
    .toLowerCase()
    .split(/[^\p{L}]+/u);
  return words.some((word) => LIMITING_WORD.test(word));
}
