import type { Change, ChangeOf } from "@/lib/engine/model/changes";
import { quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import { RULE_KINDS, RULE_MODES } from "@/lib/engine/model/types";
import type { Field } from "../source/options";
import { namesIn } from "./lists";

/** What a table may say of a person beside their access. These are no part of a `Row`. */
export const PERSON_DETAILS = ["title", "department", "manager"] as const;
export type PersonDetail = (typeof PERSON_DETAILS)[number];

export const isPersonDetail = (meaning: string | undefined): meaning is PersonDetail =>
  PERSON_DETAILS.some((detail) => detail === meaning);

/** An optional field is absent if its cell is empty or lists no names, and then changes nothing. */
export type Row = Record<
  Exclude<Field, "ticks" | "enabled" | "disabled" | "until" | "unit" | "parent" | PersonDetail>,
  string
> & {
  /** Absent for everywhere. */
  readonly unit?: string;
  /** Absent for the top. */
  readonly parent?: string;
  readonly enabled?: boolean;
  readonly until?: string | null;
  /** The headers of the ticked columns. */
  readonly ticks: readonly string[];
};

export interface TableKind {
  readonly fields: readonly Field[];
  readonly optional?: readonly Field[];
  readonly holds: string;
  /** The names that a row mentions, and then the links that it makes. */
  changes(row: Row): Change[];
}

function person({ user, displayName, email, enabled }: Row): Change {
  return { op: "addUser", user, displayName, email, enabled };
}

function mentionUnit(unit: string | undefined): Change[] {
  return unit === undefined ? [] : [{ op: "addUnit", unit }];
}

function assignment({ user, unit, from, until, except }: Row, role: string): Change[] {
  return [
    { op: "addRole", role },
    ...mentionUnit(unit),
    {
      op: "assignUser",
      user,
      role,
      unit,
      from,
      until,
      except: except ? namesIn(except) : undefined,
    },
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
  return {
    op: "addTransaction",
    transaction: `${action} ${object}`,
    action,
    access: [{ object, modes: [action] }],
  };
}

function oneOf<Word extends string>(words: readonly Word[], cell: string): Word {
  return (
    words.find((word) => word === cell.toLowerCase().replaceAll(" ", "-")) ??
    refuse("invalid", `${quote(cell)} is not one of ${words.join(", ")}.`)
  );
}

function ruleOf({ rule, kind, members, atMost, mode, description }: Row): Change[] {
  if (atMost && !/^\d+$/.test(atMost))
    refuse("invalid", `${quote(atMost)} under "at most" is not a number.`);
  const options = {
    description,
    atMost: atMost ? Number(atMost) : undefined,
    mode: mode ? oneOf(RULE_MODES, mode) : undefined,
  };
  return [
    { op: "addRule", rule, kind: oneOf(RULE_KINDS, kind), members: namesIn(members), ...options },
  ];
}

const DETAILS = ["displayName", "email", ...PERSON_DETAILS] as const;
const PERIOD = ["from", "until"] as const;

export const ASSIGNMENTS: TableKind = {
  fields: ["user", "role"],
  optional: [...DETAILS, ...PERIOD, "unit", "except", "enabled", "disabled"],
  holds: "assignments",
  changes: (row) => [person(row), ...(row.role ? assignment(row, row.role) : [])],
};

export const UNITS: TableKind = {
  fields: ["unit", "parent"],
  holds: "units",
  changes: ({ unit = "", parent }) => [
    { op: "addUnit", unit, parent: parent ?? null },
    ...mentionUnit(parent),
  ],
};

/** The kinds that have more than one subject, and so can be recognised by their header alone. */
export const LIST_KINDS: readonly TableKind[] = [
  ASSIGNMENTS,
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
    changes: ({ role, transaction }) =>
      transaction
        ? allocations({ op: "addTransaction", transaction }, [role])
        : [{ op: "addRole", role }],
  },
  {
    fields: ["role", "object", "action"],
    holds: "allocations by object and action",
    changes: ({ role, object, action }) =>
      action ? allocations(actionOn(object, action), [role]) : [{ op: "addRole", role }],
  },
  {
    fields: ["rule", "kind", "members"],
    optional: ["atMost", "mode", "description"],
    holds: "rules",
    changes: ruleOf,
  },
  UNITS,
];

export const PAIRS: TableKind = {
  fields: ["user", "transaction"],
  optional: ["unit"],
  holds: "users' transactions",
  changes: ({ user, transaction, unit }) => [
    { op: "addUser", user },
    { op: "addTransaction", transaction },
    ...mentionUnit(unit),
  ],
};

export const USERS: TableKind = {
  fields: ["user"],
  optional: [...DETAILS, "enabled", "disabled"],
  holds: "users",
  changes: (row) => [person(row)],
};

/** `--role NAME` gives every row its role. */
export const MEMBERS: TableKind = { ...ASSIGNMENTS, fields: ["user"], holds: "one role's members" };

export const ROLES_DOWN: TableKind = {
  fields: ["role", "ticks"],
  holds: "roles against transactions",
  changes: ({ role, ticks }) => [
    { op: "addRole", role },
    ...ticks.flatMap((transaction) => allocations({ op: "addTransaction", transaction }, [role])),
  ],
};

export const ROLES_AGAINST_USERS: TableKind = {
  fields: ["role", "ticks"],
  optional: ["unit"],
  holds: "roles against users",
  changes: ({ role, unit, ticks }) => [
    { op: "addRole", role },
    ...mentionUnit(unit),
    ...ticks.flatMap((user): Change[] => [
      { op: "addUser", user },
      { op: "assignUser", user, role, unit },
    ]),
  ],
};

export const TABLE_KINDS: readonly TableKind[] = [
  ...LIST_KINDS,
  PAIRS,
  {
    fields: ["user", "ticks"],
    optional: [...DETAILS, ...PERIOD, "unit", "enabled", "disabled"],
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
  {
    fields: ["role", "object", "ticks"],
    holds: "roles and objects against actions",
    changes: ({ role, object, ticks }) => [
      { op: "addRole", role },
      ...ticks.flatMap((action) => allocations(actionOn(object, action), [role])),
    ],
  },
  ROLES_DOWN,
  USERS,
];

export function kindAmong(
  kinds: readonly TableKind[],
  columns: readonly { meaning: string | undefined }[],
): TableKind | undefined {
  return kinds.find(({ fields }) =>
    fields.every((field) => columns.some(({ meaning }) => meaning === field)),
  );
}

export function takes({ fields, optional = [] }: TableKind, meaning: string | undefined): boolean {
  return fields.some((field) => field === meaning) || optional.some((field) => field === meaning);
}
