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

/** One row. Whoever holds its lock is the only writer, on any instance. */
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
    /** Of the entry that made the revision. It tells a restored database from the one that an instance knew. */
    revisionHash: text("revision_hash").notNull().default(""),
    /** Changes whenever a key does, so that one read tells an instance whether all that it holds is fresh. */
    keysStamp: text("keys_stamp").notNull().default(""),
    nextId: integer("next_id").notNull().default(1),
  },
  (t) => [check("one_row", sql`${t.only}`)],
);

/** No foreign keys to the policy: an entry outlives what it speaks of. */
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

/** An entry's content, in pieces, so that one thing's history need not read the whole of a large import. */
export const trailParts = pgTable(
  "trail_parts",
  {
    sequence: bigint("sequence", { mode: "number" })
      .notNull()
      .references(() => trailEntries.sequence),
    part: integer("part").notNull(),
    subjects: integer("subjects").array().notNull(),
    /** JSON kept as text, because the hash is over these very bytes. */
    body: text("body").notNull(),
  },
  (t) => [primaryKey({ columns: [t.sequence, t.part] }), index().using("gin", t.subjects)],
);
