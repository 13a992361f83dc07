import {
  boolean,
  index,
  integer,
  jsonb,
  pgTable,
  primaryKey,
  text,
  timestamp,
  unique,
  uuid,
} from "drizzle-orm/pg-core";
import { INSTANT, roles, units, users } from "./policy";

// Data received by SCIM. These tables are not policy: they affect decisions only by way of
// assignments.

export const directoryUsers = pgTable(
  "directory_users",
  {
    user: integer("user_id")
      .primaryKey()
      .references(() => users.id, { onDelete: "cascade" }),
    externalId: text("external_id"),
    /**
     * The value that the directory last sent. An administrator may have disabled the user since.
     */
    active: boolean("active").notNull(),
    deleted: boolean("deleted").notNull(),
    /** Names, addresses, title, department and manager, as they were sent. */
    details: jsonb("details").$type<Record<string, unknown>>().notNull(),
    /** The manager that was sent and matches nobody yet, with its case folded. */
    awaitedManager: text("awaited_manager"),
    createdAt: timestamp("created_at", INSTANT).notNull(),
    modifiedAt: timestamp("modified_at", INSTANT).notNull(),
  },
  (t) => [index().on(t.externalId), index().on(t.awaitedManager)],
);

export const groups = pgTable("groups", {
  id: uuid("id").primaryKey().defaultRandom(),
  name: text("name").notNull(),
  nameKey: text("name_key").notNull().unique(),
  externalId: text("external_id"),
  createdAt: timestamp("created_at", INSTANT).notNull(),
  modifiedAt: timestamp("modified_at", INSTANT).notNull(),
});

export const groupMembers = pgTable(
  "group_members",
  {
    group: uuid("group_id")
      .notNull()
      .references(() => groups.id, { onDelete: "cascade" }),
    user: integer("user_id")
      .notNull()
      .references(() => users.id, { onDelete: "cascade" }),
  },
  (t) => [primaryKey({ columns: [t.group, t.user] }), index().on(t.user)],
);

/**
 * Group members that the directory sent but that match no person here. They are stored only for
 * display, and never join the group.
 */
export const skippedMembers = pgTable(
  "skipped_members",
  {
    group: uuid("group_id")
      .notNull()
      .references(() => groups.id, { onDelete: "cascade" }),
    /** The id as it was sent. */
    value: text("value").notNull(),
    name: text("name"),
    cause: text("cause", { enum: ["group", "deleted", "service", "unknown"] }).notNull(),
    sentAt: timestamp("sent_at", INSTANT).notNull(),
  },
  (t) => [primaryKey({ columns: [t.group, t.value] })],
);

export const groupRoles = pgTable(
  "group_roles",
  {
    group: uuid("group_id")
      .notNull()
      .references(() => groups.id, { onDelete: "cascade" }),
    role: integer("role_id")
      .notNull()
      .references(() => roles.id, { onDelete: "cascade" }),
    /** Null for everywhere. */
    unit: integer("unit_id").references(() => units.id, { onDelete: "cascade" }),
  },
  (t) => [unique().on(t.group, t.role, t.unit).nullsNotDistinct(), index().on(t.role)],
);

/** The state of each role that a user's groups are mapped to. */
export const groupGrants = pgTable(
  "group_grants",
  {
    user: integer("user_id")
      .notNull()
      .references(() => users.id, { onDelete: "cascade" }),
    role: integer("role_id")
      .notNull()
      .references(() => roles.id, { onDelete: "cascade" }),
    /** Null for everywhere. */
    unit: integer("unit_id").references(() => units.id, { onDelete: "cascade" }),
    /** `removed` means that a person removed the role. The directory never overrides that. */
    state: text("state", { enum: ["given", "withheld", "removed"] }).notNull(),
    /** Why the role is withheld or removed. */
    reason: text("reason"),
    /**
     * Whether the user also holds the role directly, and for what period. That part stays when they
     * leave the group.
     */
    isOwn: boolean("own").notNull(),
    ownFrom: timestamp("own_starts_at", INSTANT),
    ownUntil: timestamp("own_ends_at", INSTANT),
  },
  (t) => [
    unique().on(t.user, t.role, t.unit).nullsNotDistinct(),
    index().on(t.role),
    index().on(t.state),
  ],
);

/**
 * The range of revisions in which a group gave an assignment, for exports of a past policy and for
 * Revert. A row outlives the group and the assignment.
 */
export const groupAssignments = pgTable(
  "group_assignments",
  {
    id: integer("id").primaryKey().generatedAlwaysAsIdentity(),
    user: integer("user_id").notNull(),
    role: integer("role_id").notNull(),
    unit: integer("unit_id"),
    since: integer("since_revision").notNull(),
    /** Exclusive. Null while a group still gives it. */
    until: integer("until_revision"),
  },
  (t) => [index().on(t.user, t.role)],
);

/**
 * What a deactivation removed outside the policy; the trail has the changes to the policy. This
 * shape is stored.
 */
export interface DeactivationLosses {
  readonly externalId: string | null;
  /** The group grants that were in force, with times in milliseconds. */
  readonly grants: readonly {
    role: number;
    /** Absent in what was stored before there were units. */
    unit?: number | null;
    isOwn: boolean;
    ownFrom: number | null;
    ownUntil: number | null;
  }[];
  readonly keys: readonly number[];
  readonly requests: readonly number[];
}

/** Each deactivation by the directory, recorded so that a mistake can be undone. */
export const deactivations = pgTable(
  "deactivations",
  {
    revision: integer("revision").primaryKey(),
    user: integer("user_id")
      .notNull()
      .references(() => users.id, { onDelete: "cascade" }),
    at: timestamp("at", INSTANT).notNull(),
    taken: jsonb("taken").$type<DeactivationLosses>().notNull(),
    /**
     * `flagged` means part of an unusually large burst: an administrator must restore or confirm
     * it.
     */
    state: text("state", { enum: ["ordinary", "flagged", "confirmed", "restored"] }).notNull(),
  },
  (t) => [index().on(t.user), index().on(t.at), index().on(t.state)],
);
