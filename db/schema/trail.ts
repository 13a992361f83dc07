import { sql } from "drizzle-orm";
import {
  bigint,
  boolean,
  check,
  index,
  integer,
  pgTable,
  primaryKey,
  text,
  timestamp,
} from "drizzle-orm/pg-core";
import { INSTANT } from "./policy";

/** One row. A writer locks it, so there is only one writer at a time across all instances. */
export const head = pgTable(
  "head",
  {
    only: boolean("only_row").primaryKey().default(true),
    sequence: bigint("sequence", { mode: "number" }).notNull().default(0),
    hash: text("hash").notNull().default(""),
    at: timestamp("at", INSTANT)
      .notNull()
      .default(sql`'epoch'`),
    revision: integer("revision").notNull().default(0),
    /**
     * The hash of the entry that made the revision. An instance uses it to notice that the database
     * was restored from a backup.
     */
    revisionHash: text("revision_hash").notNull().default(""),
    /**
     * Changes whenever an API key does, so that one read tells an instance whether its cached
     * policy and keys are current.
     */
    keysStamp: text("keys_stamp").notNull().default(""),
    nextId: integer("next_id").notNull().default(1),
  },
  (t) => [check("one_row", sql`${t.only}`)],
);

/** No foreign keys to the policy: an entry outlives the things that it names. */
export const trailEntries = pgTable(
  "trail_entries",
  {
    sequence: bigint("sequence", { mode: "number" }).primaryKey(),
    /** Null for an event, which leaves the policy as it was. */
    revision: integer("revision").unique(),
    at: timestamp("at", INSTANT).notNull(),
    kind: text("kind").notNull(),
    via: text("via").notNull(),
    actor: integer("actor_id"),
    actorName: text("actor_name").notNull(),
    actorRoles: text("actor_roles").array().notNull(),
    reason: text("reason"),
    hash: text("hash").notNull(),
  },
  (t) => [index().on(t.actor), index().on(t.at)],
);

/**
 * An entry's content, in pieces, so that one thing's history need not read the whole of a large
 * import.
 */
export const trailParts = pgTable(
  "trail_parts",
  {
    sequence: bigint("sequence", { mode: "number" })
      .notNull()
      .references(() => trailEntries.sequence),
    part: integer("part").notNull(),
    subjects: integer("subjects").array().notNull(),
    /** JSON stored as text, because the hash covers these exact bytes. */
    body: text("body").notNull(),
  },
  (t) => [primaryKey({ columns: [t.sequence, t.part] }), index().using("gin", t.subjects)],
);

/**
 * A large change's heading and parts, from while it is being saved. Instances prepare from it, so that
 * no decision waits for them afterwards. It counts only once the trail has an entry with its hash.
 */
export const stagedParts = pgTable(
  "staged_parts",
  {
    hash: text("hash").notNull(),
    /** The hash of the revision that it follows. */
    base: text("base").notNull(),
    /** Counts down to 0, so that a reader knows when it has them all. */
    remaining: integer("remaining").notNull(),
    body: text("body").notNull(),
  },
  (t) => [primaryKey({ columns: [t.hash, t.remaining] })],
);
