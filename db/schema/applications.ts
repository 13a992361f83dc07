import {
  bigint,
  boolean,
  index,
  integer,
  pgTable,
  primaryKey,
  text,
  timestamp,
} from "drizzle-orm/pg-core";
import { INSTANT, roles, users } from "./policy";

/** The settings of a service account. */
export const applications = pgTable("applications", {
  user: integer("user_id")
    .primaryKey()
    .references(() => users.id, { onDelete: "cascade" }),
  requiresSessions: boolean("requires_sessions").notNull().default(false),
});

export const apiKeys = pgTable(
  "api_keys",
  {
    id: integer("id").primaryKey().generatedAlwaysAsIdentity(),
    application: integer("application_id")
      .notNull()
      .references(() => applications.user, { onDelete: "cascade" }),
    role: integer("role_id")
      .notNull()
      .references(() => roles.id, { onDelete: "cascade" }),
    tokenHash: text("token_hash").notNull().unique(),
    /** The key's last characters, to tell keys apart on screen. */
    hint: text("hint").notNull(),
    /** Null for a key made on the command line. */
    maker: integer("maker_id").references(() => users.id),
    createdAt: timestamp("created_at", INSTANT).notNull(),
    expiresAt: timestamp("expires_at", INSTANT),
    isRotated: boolean("rotated").notNull().default(false),
    revokedAt: timestamp("revoked_at", INSTANT),
    usedAt: timestamp("used_at", INSTANT),
  },
  (t) => [index().on(t.application)],
);

export const applicationSessions = pgTable(
  "application_sessions",
  {
    tokenHash: text("token_hash").primaryKey(),
    user: integer("user_id")
      .notNull()
      .references(() => users.id, { onDelete: "cascade" }),
    application: integer("application_id")
      .notNull()
      .references(() => users.id, { onDelete: "cascade" }),
    activeRoles: integer("active_roles").array().notNull(),
    startedAt: timestamp("started_at", INSTANT).notNull().defaultNow(),
    expiresAt: timestamp("expires_at", INSTANT).notNull(),
  },
  (t) => [index().on(t.user), index().on(t.expiresAt)],
);

/**
 * The first time that a user executed a transaction on a record. Never purged, because `per-record`
 * rules have no time limit.
 */
export const executions = pgTable(
  "executions",
  {
    /** A hash of the resource's type and id, which may be too long to index. */
    record: text("record_key").notNull(),
    user: integer("user_id")
      .notNull()
      .references(() => users.id),
    transaction: integer("transaction_id").notNull(),
    resourceType: text("resource_type").notNull(),
    resourceId: text("resource_id").notNull(),
    application: integer("application_id").notNull(),
    at: timestamp("at", INSTANT).notNull(),
  },
  (t) => [primaryKey({ columns: [t.record, t.user, t.transaction] }), index().on(t.user)],
);

/**
 * The decision log. It has no foreign keys, because a row outlives what it names and inserts must
 * stay cheap. Names are as they were at the decision. A migration partitions the table by day,
 * which Drizzle can't express.
 */
export const decisions = pgTable(
  "decisions",
  {
    id: bigint("id", { mode: "number" }).generatedByDefaultAsIdentity(),
    at: timestamp("at", INSTANT).notNull(),
    kind: text("kind", { enum: ["evaluation", "execution", "activation"] }).notNull(),
    application: integer("application_id").notNull(),
    applicationName: text("application_name").notNull(),
    revision: integer("revision").notNull(),
    user: integer("user_id"),
    userName: text("user_name").notNull(),
    /** Null without a session. */
    roles: integer("role_ids").array(),
    roleNames: text("role_names").array(),
    action: text("action"),
    resourceType: text("resource_type"),
    resourceId: text("resource_id"),
    record: text("record_key"),
    mode: text("mode"),
    /** The unit that the request named. The id is null if there was no such unit. */
    unit: integer("unit_id"),
    unitName: text("unit_name"),
    /** The record's properties that named the user. No other data of the application is kept. */
    owns: text("owns").array(),
    transaction: integer("transaction_id"),
    object: text("object"),
    allowed: boolean("allowed").notNull(),
    /** The denial's code. Null for an allow. */
    reason: text("reason"),
    /** The rule that denied the request, or else the monitored rules that the request broke. */
    rules: integer("rule_ids").array(),
    /** For an allow: the two ends of the granting path. */
    assignedRole: integer("assigned_role_id"),
    assignedUnit: integer("assigned_unit_id"),
    allocatedRole: integer("allocated_role_id"),
  },
  (t) => [primaryKey({ columns: [t.id, t.at] }), index().on(t.at), index().on(t.user, t.at)],
);
