import type { Change } from "./changes";

export const ADMINISTRATOR = "rolebook:administrator";
export const AUDITOR = "rolebook:auditor";
export const APPLICATION = "rolebook:application";

const TRANSACTIONS = {
  "rolebook:read-policy": "Read the policy",
  "rolebook:read-reports": "Read reports",
  "rolebook:read-trail": "Read the trail",
  "rolebook:run-reviews": "Start and close access reviews",
  "rolebook:simulate": "Simulate changes",
  "rolebook:edit-policy": "Edit the policy",
  "rolebook:import-policy": "Import files",
  "rolebook:manage-sign-in": "Invite people, reset passwords and end sessions",
  "rolebook:manage-keys": "Manage applications' keys",
  "rolebook:ask-decisions": "Ask for decisions",
  "rolebook:open-sessions": "Open sessions",
  "rolebook:record-executions": "Record executions",
} as const;

export type BuiltInTransaction = keyof typeof TRANSACTIONS;
export const BUILT_IN_TRANSACTIONS = Object.keys(TRANSACTIONS) as BuiltInTransaction[];

const READING: BuiltInTransaction[] = [
  "rolebook:read-policy",
  "rolebook:read-reports",
  "rolebook:read-trail",
  "rolebook:simulate",
];

const ROLES: Record<string, { label: string; description: string; transactions: BuiltInTransaction[] }> = {
  [ADMINISTRATOR]: {
    label: "Rolebook administrator",
    description: "Edits the policy, imports files and invites people.",
    transactions: [
      ...READING,
      "rolebook:edit-policy",
      "rolebook:import-policy",
      "rolebook:manage-sign-in",
      "rolebook:manage-keys",
    ],
  },
  [AUDITOR]: {
    label: "Rolebook auditor",
    description: "Reads the policy, the reports and the trail, and runs access reviews. Changes no access.",
    transactions: [...READING, "rolebook:run-reviews"],
  },
  [APPLICATION]: {
    label: "Rolebook application",
    description: "For programs that ask for decisions.",
    transactions: ["rolebook:ask-decisions", "rolebook:open-sessions", "rolebook:record-executions"],
  },
};

const RULE = "rolebook:administer-or-audit";

const LABELS = new Map<string, string>([
  ...Object.entries(TRANSACTIONS),
  ...Object.entries(ROLES).map(([name, { label }]): [string, string] => [name, label]),
  [RULE, "Administer or audit, not both"],
]);

/** What a screen calls a thing: a friendly label if it is built in, and otherwise its name. */
export function labelOf(name: string): string {
  return LABELS.get(name) ?? name;
}

/** Stated again at every start, so a release adds its built-ins without a migration. */
export const BUILT_INS: readonly Change[] = [
  ...BUILT_IN_TRANSACTIONS.map((transaction): Change => ({ op: "addTransaction", transaction })),
  ...Object.entries(ROLES).flatMap(([role, { description, transactions }]): Change[] => [
    { op: "addRole", role, description },
    ...transactions.map((transaction): Change => ({ op: "allocateTransaction", role, transaction })),
  ]),
  { op: "addRule", rule: RULE, kind: "session-roles", members: [ADMINISTRATOR, AUDITOR] },
];
