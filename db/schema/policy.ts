import { sql } from "drizzle-orm";
import {
  boolean,
  check,
  customType,
  foreignKey,
  index,
  integer,
  pgTable,
  primaryKey,
  text,
  timestamp,
  unique,
} from "drizzle-orm/pg-core";
import type { AnyPgColumn } from "drizzle-orm/pg-core";
import { NO_IDS, RULE_KINDS, RULE_MODES, RULE_SCOPES } from "@/lib/engine/model/types";
import type { FactKind, Facts } from "@/lib/engine/model/types";

// Ids come from the engine. `name_key` is the name with its case folded by the engine, so that
// uniqueness does not depend on the database's locale.

export const INSTANT = { withTimezone: true, precision: 3 } as const;

/** Most lists of ids are empty, and the empty ones share one array in memory. */
const ids = customType<{ data: readonly number[]; driverData: readonly number[] }>({
  dataType: () => "integer[]",
  fromDriver: (value) => (value.length > 0 ? value : NO_IDS),
});

/**
 * The way in which a change was asked for. `direct` is an administrator's own edit, by a form, a
 * draft or the API.
 */
export const SOURCES = ["direct", "import", "request", "owner", "directory", "restore"] as const;
export type Source = (typeof SOURCES)[number];

/** A column for each field of the fact, but for lists that have a table of their own. */
type Columns<K extends FactKind, InOwnTable extends keyof Facts[K] = never> = Record<
  string,
  unknown
> &
  Record<Exclude<keyof Facts[K], InOwnTable>, unknown>;

export const users = pgTable(
  "users",
  {
    id: integer("id").primaryKey(),
    name: text("name").notNull(),
    nameKey: text("name_key").notNull().unique(),
    displayName: text("display_name"),
    email: text("email"),
    enabled: boolean("enabled").notNull(),
    leavesAt: timestamp("leaves_at", INSTANT),
    service: boolean("service").notNull(),
    /** Null while the user is enabled. The directory may enable only users whom it disabled. */
    disabledBy: text("disabled_by", { enum: SOURCES }),
    title: text("title"),
    department: text("department"),
    manager: integer("manager_id").references((): AnyPgColumn => users.id, {
      onDelete: "set null",
    }),
  } satisfies Columns<"user">,
  (t) => [
    index().on(t.manager),
    index()
      .on(t.leavesAt)
      .where(sql`${t.leavesAt} is not null`),
  ],
);

export const units = pgTable(
  "units",
  {
    id: integer("id").primaryKey(),
    name: text("name").notNull(),
    nameKey: text("name_key").notNull().unique(),
    parent: integer("parent_id").references((): AnyPgColumn => units.id),
  } satisfies Columns<"unit">,
  (t) => [index().on(t.parent)],
);

export const roles = pgTable("roles", {
  id: integer("id").primaryKey(),
  name: text("name").notNull(),
  nameKey: text("name_key").notNull().unique(),
  description: text("description"),
  owner: integer("owner_id").references(() => users.id, { onDelete: "set null" }),
  delegable: boolean("delegable").notNull().default(false),
} satisfies Columns<"role">);

export const transactions = pgTable("transactions", {
  id: integer("id").primaryKey(),
  name: text("name").notNull().unique(),
  action: text("action").notNull(),
  description: text("description"),
} satisfies Columns<"transaction", "access">);

export const bindings = pgTable(
  "bindings",
  {
    transaction: integer("transaction_id")
      .notNull()
      .references(() => transactions.id),
    object: text("object").notNull(),
    modes: text("modes").array().notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.transaction, t.object] }),
    check("binds_a_mode", sql`cardinality(${t.modes}) > 0`),
  ],
);

export const inheritances = pgTable(
  "inheritances",
  {
    senior: integer("senior_id")
      .notNull()
      .references(() => roles.id),
    junior: integer("junior_id")
      .notNull()
      .references(() => roles.id),
    selfGrantedBy: ids("self_granted_by").notNull(),
  } satisfies Columns<"inheritance">,
  (t) => [
    primaryKey({ columns: [t.senior, t.junior] }),
    index().on(t.junior),
    check("not_its_own_junior", sql`${t.senior} <> ${t.junior}`),
  ],
);

export const allocations = pgTable(
  "allocations",
  {
    role: integer("role_id")
      .notNull()
      .references(() => roles.id),
    transaction: integer("transaction_id")
      .notNull()
      .references(() => transactions.id),
    onlyOwn: text("only_own"),
    selfGrantedBy: ids("self_granted_by").notNull(),
  } satisfies Columns<"allocation", "access">,
  (t) => [primaryKey({ columns: [t.role, t.transaction] }), index().on(t.transaction)],
);

export const narrowings = pgTable(
  "narrowings",
  {
    role: integer("role_id").notNull(),
    transaction: integer("transaction_id").notNull(),
    object: text("object").notNull(),
    modes: text("modes").array().notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.role, t.transaction, t.object] }),
    foreignKey({
      name: "narrowings_allocation_fk",
      columns: [t.role, t.transaction],
      foreignColumns: [allocations.role, allocations.transaction],
    }),
    check("keeps_a_mode", sql`cardinality(${t.modes}) > 0`),
  ],
);

export const assignments = pgTable(
  "assignments",
  {
    user: integer("user_id")
      .notNull()
      .references(() => users.id),
    role: integer("role_id")
      .notNull()
      .references(() => roles.id),
    /** Null reaches everywhere, so deleting a unit must never set it to null. */
    unit: integer("unit_id").references(() => units.id),
    from: timestamp("starts_at", INSTANT),
    until: timestamp("ends_at", INSTANT),
    selfGrantedBy: ids("self_granted_by").notNull(),
    /** How the assignment was first made. Later edits do not change this. */
    source: text("source", { enum: SOURCES }).notNull().default("direct"),
  } satisfies Columns<"assignment", "except">,
  (t) => [
    unique().on(t.user, t.role, t.unit).nullsNotDistinct(),
    index().on(t.role),
    index()
      .on(t.unit)
      .where(sql`${t.unit} is not null`),
    check("ends_after_it_starts", sql`${t.from} < ${t.until}`),
  ],
);

export const restrictions = pgTable(
  "restrictions",
  {
    user: integer("user_id").notNull(),
    role: integer("role_id").notNull(),
    unit: integer("unit_id"),
    transaction: integer("transaction_id")
      .notNull()
      .references(() => transactions.id),
  },
  (t) => [
    unique().on(t.user, t.role, t.unit, t.transaction).nullsNotDistinct(),
    index().on(t.transaction),
    foreignKey({
      name: "restrictions_assignment_fk",
      columns: [t.user, t.role, t.unit],
      foreignColumns: [assignments.user, assignments.role, assignments.unit],
    }),
  ],
);

export const rules = pgTable(
  "rules",
  {
    id: integer("id").primaryKey(),
    name: text("name").notNull(),
    nameKey: text("name_key").notNull().unique(),
    description: text("description"),
    kind: text("kind", { enum: RULE_KINDS }).notNull(),
    atMost: integer("at_most").notNull(),
    mode: text("mode", { enum: RULE_MODES }).notNull(),
    scope: text("scope", { enum: RULE_SCOPES }).notNull().default("anywhere"),
  } satisfies Columns<"rule", "members">,
  (t) => [
    check(
      "known_kind",
      sql`${t.kind} in ('static-roles', 'static-transactions', 'session-roles', 'per-record')`,
    ),
    check("known_mode", sql`${t.mode} in ('enforce', 'monitor')`),
    check("known_scope", sql`${t.scope} in ('anywhere', 'same-unit')`),
    check("allows_one", sql`${t.atMost} >= 1`),
  ],
);

export const ruleMembers = pgTable(
  "rule_members",
  {
    rule: integer("rule_id")
      .notNull()
      .references(() => rules.id),
    role: integer("role_id").references(() => roles.id),
    transaction: integer("transaction_id").references(() => transactions.id),
  },
  (t) => [
    unique().on(t.rule, t.role, t.transaction).nullsNotDistinct(),
    index().on(t.role),
    index().on(t.transaction),
    check("role_or_transaction", sql`num_nonnulls(${t.role}, ${t.transaction}) = 1`),
  ],
);

export const exceptions = pgTable(
  "exceptions",
  {
    rule: integer("rule_id")
      .notNull()
      .references(() => rules.id),
    user: integer("user_id")
      .notNull()
      .references(() => users.id),
    until: timestamp("ends_at", INSTANT).notNull(),
    reason: text("reason").notNull(),
    control: text("control").notNull(),
    grantor: text("grantor").notNull(),
    covers: ids("covers").notNull(),
  } satisfies Columns<"exception">,
  (t) => [primaryKey({ columns: [t.rule, t.user] }), index().on(t.user)],
);
