import type { Change } from "../../engine/changes";
import type { Field } from "./headers";

export interface TableKind {
  readonly fields: readonly Field[];
  readonly holds: string;
  /** The names that a row mentions, and last the link that it makes. */
  changes(row: Record<Field, string>): Change[];
}

export const TABLE_KINDS: readonly TableKind[] = [
  {
    fields: ["user", "role"],
    holds: "assignments",
    changes: ({ user, role }) => [
      { op: "addUser", user },
      { op: "addRole", role },
      { op: "assignUser", user, role },
    ],
  },
  {
    fields: ["senior", "junior"],
    holds: "inheritances",
    changes: ({ senior, junior }) => [
      { op: "addRole", role: senior },
      { op: "addRole", role: junior },
      { op: "addInheritance", senior, junior },
    ],
  },
  {
    fields: ["role", "transaction"],
    holds: "allocations",
    changes: ({ role, transaction }) => [
      { op: "addRole", role },
      { op: "addTransaction", transaction },
      { op: "allocateTransaction", role, transaction },
    ],
  },
  {
    fields: ["role", "object", "action"],
    holds: "allocations by object and action",
    changes: ({ role, object, action }) => [
      { op: "addRole", role },
      { op: "addTransaction", transaction: `${action} ${object}`, action, access: [{ object, modes: [action] }] },
      { op: "allocateTransaction", role, transaction: `${action} ${object}` },
    ],
  },
];
