const SYNONYMS = {
  user: ["user", "user name", "user id", "login", "member", "person", "employee", "account"],
  role: ["role", "role name", "role id"],
  senior: ["senior", "senior role"],
  junior: ["junior", "junior role", "inherits", "inherits from"],
  transaction: ["transaction", "transaction name", "permission", "permission name", "privilege", "entitlement"],
  object: ["object", "object name", "doctype", "document type", "resource", "resource type"],
  action: ["action", "right", "operation"],
  displayName: ["name", "full name", "display name", "employee name"],
  email: ["email", "email address", "mail"],
  enabled: ["enabled", "active", "is active", "is enabled", "account enabled"],
  disabled: ["disabled", "inactive", "locked", "suspended", "blocked", "account locked"],
  from: ["from", "valid from", "start", "start date", "effective from"],
  until: ["until", "valid until", "valid to", "end", "end date", "expire", "expiry", "expiry date"],
  except: ["except"],
  description: ["description"],
  rule: ["rule", "rule name"],
  kind: ["kind", "rule kind"],
  members: ["rule member"],
  atMost: ["at most"],
  mode: ["mode"],
  /** A matrix has many of these, each headed by its role. They are known by their cells. */
  ticks: [],
} as const;

export type Field = keyof typeof SYNONYMS;
export const MEANINGS = [...(Object.keys(SYNONYMS) as Field[]), "ignore"] as const;
export type Meaning = (typeof MEANINGS)[number];

/** The fields that say what a table is about. One too many makes it ambiguous. */
export const SUBJECTS: readonly (Meaning | undefined)[] = [
  "user",
  "role",
  "senior",
  "junior",
  "transaction",
  "object",
  "action",
  "rule",
];

const STATUS =
  "(is)?(enabled|disabled|active|inactive|locked|blocked|deactivated|suspended|deleted|removed|revoked|terminated|expired)";
const STATUS_WORD = new RegExp(`^${STATUS}$`);

/** A header with one of these words may limit access, so ignoring its column could give more than the file does. */
const LIMITING_WORD = new RegExp(
  `^(${STATUS}|valid\\w*|effective\\w*|from|until|to|till|thru|through|(start|end|begin)(s|ing|da|date|time)?|dateto|todate|` +
    "leav(e|er|ing)|expir\\w*|terminat\\w*|allow(ed)?|den(y|ied)|granted|approved|except\\w*|exclu\\w*|effect|status|state|" +
    "scope|condition\\w*|restrict\\w*|domain|tenant|mode|only\\w*|if|permlevel)$",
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

function wordsOf(header: string): string[] {
  return header
    .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
    .toLowerCase()
    .split(/[^\p{L}]+/u);
}

export function limitsAccess(header: string, cells: readonly string[]): boolean {
  const says = (pattern: RegExp): boolean => cells.some((cell) => pattern.test(cell));
  return (
    wordsOf(header).some((word) => LIMITING_WORD.test(word)) ||
    says(/^(den(y|ied)|disabled|inactive|locked|blocked|revoked|terminated|expired)$/i) ||
    (wordsOf(header).some((word) => /^(access|assigned|permitted|has|can|may)$/.test(word)) &&
      says(/^(no?|false|0|none)$/i))
  );
}

/** For a column of ticks. "Read only" may well be a role; "Is deleted" and "Total" are more likely not. */
export function mayBeNoRole(header: string): boolean {
  const words = wordsOf(header);
  return (
    words.some((word) => STATUS_WORD.test(word) || /^(totals?|count|sum)$/.test(word)) ||
    (words.length === 1 && limitsAccess(header, []))
  );
}
