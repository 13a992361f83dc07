import type { Change, ChangeOf } from "../../engine/changes";
import { RULE_KINDS, RULE_MODES } from "../../engine/model";
import { quote } from "../../engine/names";
import { refuse } from "../../engine/refusal";
import { namesIn, truthOf } from "./cells";
import type { Field } from "./headers";

/** A kind's own fields are never empty. An optional one is absent where its cell is, and so changes nothing. */
export type Row = Record<Exclude<Field, "ticks">, string> & { readonly ticks: readonly string[] };

export interface TableKind {
  readonly fields: readonly Field[];
  readonly optional?: readonly Field[];
  readonly holds: string;
  /** The names that a row mentions, and then the links that it makes. */
  changes(row: Row): Change[];
}

function person({ user, displayName, email, enabled, disabled }: Row): Change {
  const isOn = [enabled && truthOf(enabled, "enabled"), disabled && !truthOf(disabled, "disabled")].filter(
    (said) => typeof said === "boolean",
  );
  return { op: "addUser", user, displayName, email, enabled: isOn.length > 0 ? isOn.every(Boolean) : undefined };
}

function assignment({ user, from, until, except }: Row, role: string): Change[] {
  return [
    { op: "addRole", role },
    { op: "assignUser", user, role, from, until, except: except ? namesIn(except) : undefined },
  ];
}

function allocations(added: ChangeOf<"addTransaction">, roles: readonly string[]): Change[] {
  return [
    added,
    ...roles.flatMap((role): Change[] => [
      { op: "addRole", role },
      { op: "allocateTransaction", role, transaction: added.transaction },
    ]),
  ];
}

export function actionOn(object: string, action: string): ChangeOf<"addTransaction"> {
  return { op: "addTransaction", transaction: `${action} ${object}`, action, access: [{ object, modes: [action] }] };
}

function oneOf<Word extends string>(words: readonly Word[], cell: string): Word {
  return (
    words.find((word) => word === cell.toLowerCase().replaceAll(" ", "-")) ??
    refuse("invalid", `${quote(cell)} is not one of ${words.join(", ")}.`)
  );
}

function ruleOf({ rule, kind, members, atMost, mode, description }: Row): Change[] {
  if (atMost && !/^\d+$/.test(atMost)) refuse("invalid", `${quote(atMost)} under "at most" is not a number.`);
  const options = {
    description,
    atMost: atMost ? Number(atMost) : undefined,
    mode: mode ? oneOf(RULE_MODES, mode) : undefined,
  };
  return [{ op: "addRule", rule, kind: oneOf(RULE_KINDS, kind), members: namesIn(members), ...options }];
}

const DETAILS = ["displayName", "email"] as const;
const PERIOD = ["from", "until"] as const;

/** Those that take more than one subject, and so can be known by their header alone. */
export const LIST_KINDS: readonly TableKind[] = [
  // Not `enabled`: beside a role, it could be the user's or the assignment's.
  {
    fields: ["user", "role"],
    optional: [...DETAILS, ...PERIOD, "except"],
    holds: "assignments",
    changes: (row) => [person(row), ...assignment(row, row.role)],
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
    changes: ({ role, transaction }) => allocations({ op: "addTransaction", transaction }, [role]),
  },
  {
    fields: ["role", "object", "action"],
    holds: "allocations by object and action",
    changes: ({ role, object, action }) => allocations(actionOn(object, action), [role]),
  },
  { fields: ["rule", "kind", "members"], optional: ["atMost", "mode", "description"], holds: "rules", changes: ruleOf },
];

export const PAIRS: TableKind = {
  fields: ["user", "transaction"],
  holds: "users' transactions",
  changes: ({ user, transaction }) => [
    { op: "addUser", user },
    { op: "addTransaction", transaction },
  ],
};

export const TABLE_KINDS: readonly TableKind[] = [
  ...LIST_KINDS,
  PAIRS,
  {
    fields: ["user", "ticks"],
    optional: [...DETAILS, ...PERIOD, "enabled", "disabled"],
    holds: "users against roles",
    changes: (row) => [person(row), ...row.ticks.flatMap((role) => assignment(row, role))],
  },
  {
    fields: ["transaction", "ticks"],
    optional: ["description"],
    holds: "transactions against roles",
    changes: ({ transaction, description, ticks }) =>
      allocations({ op: "addTransaction", transaction, description }, ticks),
  },
  {
    fields: ["object", "action", "ticks"],
    holds: "objects and actions against roles",
    changes: ({ object, action, ticks }) => allocations(actionOn(object, action), ticks),
  },
  { fields: ["user"], optional: [...DETAILS, "enabled", "disabled"], holds: "users", changes: (row) => [person(row)] },
];
