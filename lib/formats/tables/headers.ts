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

/** Ignoring one of these would give more access than the file does. */
const LIMITS = [
  /^(valid|effective|active)?(from|until|to|till|thru|through)(date)?$/,
  /^(start|end|begin|expir[a-z]*)s?(date|at|on|time)?$/,
  /^(is)?(enabled|disabled|active|inactive|allowed|denied|granted|revoked|deleted|locked)$/,
  /^(except|exclude|effect|deny|allow|statu|state|scope|condition|restriction|domain|tenant|mode|onlyown|ifowner)[a-z]?$/,
];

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
  return LIMITS.some((pattern) => pattern.test(squash(header)));
}
