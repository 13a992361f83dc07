import type { Field, Meaning } from "../source/options";
import { PRODUCT_HEADERS, squash } from "./products";

const SYNONYMS: Record<Field, readonly string[]> = {
  user: ["user", "user name", "user id", "login", "member", "person", "employee", "account"],
  role: ["role", "role name", "role id"],
  unit: ["unit", "unit name"],
  parent: ["parent", "parent unit", "parent name", "parent unit name"],
  senior: ["senior", "senior role"],
  junior: ["junior", "junior role", "inherits", "inherits from"],
  transaction: [
    "transaction",
    "transaction name",
    "permission",
    "permission name",
    "privilege",
    "entitlement",
  ],
  object: ["object", "object name", "doctype", "document type", "resource", "resource type"],
  action: ["action", "right", "operation"],
  displayName: ["name", "full name", "display name", "employee name"],
  email: ["email", "email address", "mail"],
  // A column is read as one of these only once it is known not to limit access: see details.ts.
  title: [],
  department: [],
  manager: [],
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
  /**
   * A matrix has many of these, each headed by a role or a right. They are known by their cells.
   */
  ticks: [],
};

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

/** Of two headers with one meaning, the lower rank is read. Two of one rank are ambiguous. */
export interface Synonym {
  readonly field: Field;
  readonly rank: number;
  readonly isPlain: boolean;
}

/** Beside "User name" or "Full name", these say less. */
const WEAKER = ["user id", "role id", "name"];

function synonyms(
  field: string,
  word: string,
  rank: number,
  isPlain: boolean,
): [string, Synonym][] {
  return [squash(word), `${squash(word)}s`].map((key) => [
    key,
    { field: field as Field, rank, isPlain },
  ]);
}

const KNOWN = new Map([
  ...Object.entries(PRODUCT_HEADERS).flatMap(([field, words]) =>
    // Okta's reports have the person's full name under "User".
    words.flatMap((word, i) => synonyms(field, word, word === "oktausername" ? -1 : i + 2, false)),
  ),
  ...Object.entries(SYNONYMS).flatMap(([field, words]) =>
    words.flatMap((word) => synonyms(field, word, WEAKER.includes(word) ? 1 : 0, true)),
  ),
]);

export function synonymOf(header: string): Synonym | undefined {
  return KNOWN.get(squash(header));
}

export const fieldOf = (header: string): Field | undefined => synonymOf(header)?.field;

/** "role1", "Group 2", "Secondary role" */
export const isNumberedRole = (header: string): boolean =>
  /^(role|group)(name)?\d\d?$|^(primary|secondary)role$/.test(squash(header));

export function isPlural(header: string): boolean {
  const key = squash(header);
  return (
    key === "memberof" ||
    /(role|group|user|member|name|permission|transaction|privilege|entitlement|right|action|operation|object|resource|membership|code|login|account|unit)(s|list)/.test(
      key,
    )
  );
}
