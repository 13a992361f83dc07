import type { Change } from "./changes";
import { isReserved } from "./names";
import type { RuleKind } from "./types";

export const ADMINISTRATOR = "rolebook:administrator";
export const UNIT_ADMINISTRATOR = "rolebook:unit-administrator";
export const AUDITOR = "rolebook:auditor";
export const APPLICATION = "rolebook:application";
export const PROVISIONER = "rolebook:provisioner";
export const MONITOR = "rolebook:monitor";
export const OWNER = "rolebook:owner";
export const ANYONE = "rolebook:anyone";

/** Held by being who one is, and never assigned. */
export function isImplied(role: string): boolean {
  return role === OWNER || role === ANYONE;
}

/** Of the built-in roles, only the unit administrator's may be. */
export function mayBeHeldAtUnit(role: string): boolean {
  return role === UNIT_ADMINISTRATOR || !isReserved(role);
}

const ADMINISTER_UNIT_OR_AUDIT = "rolebook:administer-unit-or-audit";

const FOR_UNITS = new Set([
  UNIT_ADMINISTRATOR,
  ADMINISTER_UNIT_OR_AUDIT,
  "rolebook:read-unit",
  "rolebook:manage-unit",
]);

/** Whether this built-in is of use only with units. Lists leave it out while there are none. */
export function isForUnits(name: string): boolean {
  return FOR_UNITS.has(name);
}

const TRANSACTIONS = {
  "rolebook:read-policy": "Read the policy",
  "rolebook:read-reports": "Read reports",
  "rolebook:read-trail": "Read the audit log",
  "rolebook:run-reviews": "Start and close access reviews",
  "rolebook:simulate": "Simulate changes",
  "rolebook:edit-policy": "Edit the policy",
  "rolebook:import-policy": "Import files",
  "rolebook:manage-sign-in": "Invite people, reset passwords and end sessions",
  "rolebook:manage-keys": "Manage applications' keys",
  "rolebook:ask-decisions": "Ask for decisions",
  "rolebook:open-sessions": "Open sessions",
  "rolebook:record-executions": "Record executions",
  "rolebook:manage-settings": "Change the settings",
  "rolebook:provision": "Provision users and groups",
  "rolebook:read-metrics": "Read the metrics",
  "rolebook:request": "Ask for access, or for a change",
  "rolebook:decide-request": "Decide access requests",
  "rolebook:approve-change": "Decide proposed changes",
  "rolebook:manage-members": "Manage a role's members",
  "rolebook:read-unit": "Read a unit's assignments, history and reports",
  "rolebook:manage-unit": "Assign delegable roles at a unit",
} as const;

export type BuiltInTransaction = keyof typeof TRANSACTIONS;
export const BUILT_IN_TRANSACTIONS = Object.keys(TRANSACTIONS) as BuiltInTransaction[];

const READING: BuiltInTransaction[] = [
  "rolebook:read-policy",
  "rolebook:read-reports",
  "rolebook:read-trail",
  "rolebook:simulate",
];

const ROLES: Record<
  string,
  { label: string; description: string; transactions: BuiltInTransaction[] }
> = {
  [ADMINISTRATOR]: {
    label: "Rolebook administrator",
    description: "Edits the policy, imports files and invites people.",
    transactions: [
      ...READING,
      "rolebook:edit-policy",
      "rolebook:import-policy",
      "rolebook:manage-sign-in",
      "rolebook:manage-keys",
      "rolebook:manage-settings",
      "rolebook:decide-request",
      "rolebook:approve-change",
    ],
  },
  [UNIT_ADMINISTRATOR]: {
    label: "Unit administrator",
    description: "Assigns and removes delegable roles, at one unit and those below it.",
    transactions: ["rolebook:read-unit", "rolebook:manage-unit"],
  },
  [AUDITOR]: {
    label: "Rolebook auditor",
    description:
      "Reads the policy, the reports and the audit log, and runs access reviews. Changes no access.",
    transactions: [...READING, "rolebook:run-reviews"],
  },
  [APPLICATION]: {
    label: "Rolebook application",
    description: "For programs that ask for decisions.",
    transactions: [
      "rolebook:ask-decisions",
      "rolebook:open-sessions",
      "rolebook:record-executions",
    ],
  },
  [PROVISIONER]: {
    label: "Rolebook provisioner",
    description: "For a directory that sends users and groups by SCIM.",
    transactions: ["rolebook:provision"],
  },
  [MONITOR]: {
    label: "Rolebook monitor",
    description: "For Prometheus, which reads the metrics.",
    transactions: ["rolebook:read-metrics"],
  },
  [OWNER]: {
    label: "Role owner",
    description: "Held by a role's owner, for that role alone. It is never assigned.",
    transactions: ["rolebook:decide-request", "rolebook:manage-members"],
  },
  [ANYONE]: {
    label: "Anyone signed in",
    description: "Held by everyone who is signed in. It is never assigned.",
    transactions: ["rolebook:request"],
  },
};

const RULES: Record<string, { label: string; kind: RuleKind; members: string[] }> = {
  "rolebook:administer-or-audit": {
    label: "Administer or audit, not both",
    kind: "session-roles",
    members: [ADMINISTRATOR, AUDITOR],
  },
  [ADMINISTER_UNIT_OR_AUDIT]: {
    label: "Administer a unit or audit, not both",
    kind: "session-roles",
    members: [UNIT_ADMINISTRATOR, AUDITOR],
  },
  "rolebook:own-or-audit": {
    label: "Act as an owner or audit, not both",
    kind: "session-roles",
    members: [OWNER, AUDITOR],
  },
  "rolebook:request-or-decide": {
    label: "Nobody decides their own request",
    kind: "per-record",
    members: ["rolebook:request", "rolebook:decide-request"],
  },
  "rolebook:propose-or-approve": {
    label: "Nobody decides their own proposal",
    kind: "per-record",
    members: ["rolebook:request", "rolebook:approve-change"],
  },
};

const LABELS = new Map<string, string>([
  ...Object.entries(TRANSACTIONS),
  ...Object.entries({ ...ROLES, ...RULES }).map(([name, { label }]): [string, string] => [
    name,
    label,
  ]),
]);

/** What a screen calls a thing: a friendly label if it is built in, and otherwise its name. */
export function labelOf(name: string): string {
  return (name.startsWith("rolebook:") && LABELS.get(name)) || name;
}

/** `labelOf`, but a person has their full name first: "Ben Smith (e1002)". */
export function nameInWords(named: { name: string; displayName?: string | null }): string {
  const { name, displayName } = named;
  return displayName && displayName !== name ? `${displayName} (${name})` : labelOf(name);
}

/** Stated again at every start, so a release adds its built-ins without a migration. */
export const BUILT_INS: readonly Change[] = [
  ...BUILT_IN_TRANSACTIONS.map((transaction): Change => ({ op: "addTransaction", transaction })),
  ...Object.entries(ROLES).flatMap(([role, { description, transactions }]): Change[] => [
    { op: "addRole", role, description },
    ...transactions.map((transaction): Change => ({
      op: "allocateTransaction",
      role,
      transaction,
    })),
  ]),
  ...Object.entries(RULES).map(([rule, { kind, members }]): Change => ({
    op: "addRule",
    rule,
    kind,
    members,
  })),
];
