import { sql } from "drizzle-orm";
import { index, integer, jsonb, pgTable, text, timestamp, uniqueIndex } from "drizzle-orm/pg-core";
import type { BuiltInTransaction } from "@/lib/engine/model/built-ins";
import { INSTANT, users } from "./policy";

// What waits for a second person, and how it was settled.

const settlement = {
  deciderName: text("decider_name"),
  decidedAt: timestamp("decided_at", INSTANT),
  note: text("note"),
};

export const accessRequests = pgTable(
  "access_requests",
  {
    id: integer("id").primaryKey().generatedAlwaysAsIdentity(),
    user: integer("user_id")
      .notNull()
      .references(() => users.id),
    /** No foreign key: a request outlives its role. */
    role: integer("role_id").notNull(),
    roleName: text("role_name").notNull(),
    /** Null asks for the role everywhere. No foreign key: a request outlives its unit. */
    unit: integer("unit_id"),
    unitName: text("unit_name"),
    from: timestamp("starts_at", INSTANT),
    /** Null asks for the role with no end. */
    until: timestamp("ends_at", INSTANT),
    reason: text("reason").notNull(),
    madeAt: timestamp("made_at", INSTANT).notNull(),
    state: text("state", {
      enum: ["waiting", "approved", "declined", "withdrawn", "lapsed", "expired"],
    }).notNull(),
    ...settlement,
  },
  (t) => [
    index().on(t.user),
    index().on(t.state, t.until),
    uniqueIndex("one_waiting_request")
      .on(t.user, t.role, sql`coalesce(${t.unit}, 0)`)
      .where(sql`${t.state} = 'waiting'`),
  ],
);

export const proposals = pgTable(
  "proposals",
  {
    id: integer("id").primaryKey().generatedAlwaysAsIdentity(),
    /** Null once it is settled: the trail has what it did. */
    proposed: jsonb("proposed"),
    summary: text("summary").notNull(),
    reason: text("reason"),
    /** A person, or a service account and whoever made its key. None, for the command line. */
    proposers: integer("proposer_ids").array().notNull(),
    proposerName: text("proposer_name").notNull(),
    /** The built-in transaction that allowed them to propose it. */
    needs: text("needs").$type<BuiltInTransaction>().notNull().default("rolebook:edit-policy"),
    /** The hash of the key that sent it. */
    key: text("key_hash"),
    madeAt: timestamp("made_at", INSTANT).notNull(),
    state: text("state", { enum: ["waiting", "approved", "declined", "withdrawn"] }).notNull(),
    ...settlement,
  },
  (t) => [index().on(t.state)],
);
