import { sql } from "drizzle-orm";
import {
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

// Reviews are evidence, so they store names as they were, and have no foreign keys to the policy.

export const reviews = pgTable("reviews", {
  id: integer("id").primaryKey().generatedAlwaysAsIdentity(),
  name: text("name").notNull(),
  scope: text("scope").notNull(),
  revision: integer("revision").notNull(),
  starter: text("starter").notNull(),
  startedAt: timestamp("started_at", INSTANT).notNull(),
  dueAt: timestamp("due_at", INSTANT).notNull(),
  /**
   * The time of the oldest logged decision when the review began. Null if the log was empty, so
   * that nothing is known about use.
   */
  loggedSince: timestamp("logged_since", INSTANT),
  closer: text("closer"),
  closedAt: timestamp("closed_at", INSTANT),
});

/** One assignment, as it stood at the review's revision. */
export const reviewItems = pgTable(
  "review_items",
  {
    review: integer("review_id")
      .notNull()
      .references(() => reviews.id),
    position: integer("position").notNull(),
    user: integer("user_id").notNull(),
    userName: text("user_name").notNull(),
    role: integer("role_id").notNull(),
    roleName: text("role_name").notNull(),
    /** Null for an assignment that reaches everywhere. */
    unit: integer("unit_id"),
    unitName: text("unit_name"),
    terms: text("terms").notNull(),
    conflicts: text("conflicts").array().notNull(),
    lastUsedAt: timestamp("last_used_at", INSTANT),
    reviewer: integer("reviewer_id").notNull(),
    reviewerName: text("reviewer_name").notNull(),
    /** Whether the reviewer got it as the role's owner. */
    asOwner: boolean("as_owner").notNull().default(false),
    /**
     * The revision in which the reviewer left or stopped owning the role. From then on the item
     * waits for a new reviewer.
     */
    dutyEndedIn: integer("duty_ended_in"),
    verdict: text("verdict", { enum: ["keep", "revoke"] }),
    note: text("note"),
    decidedAt: timestamp("decided_at", INSTANT),
  },
  (t) => [
    primaryKey({ columns: [t.review, t.position] }),
    index().on(t.reviewer),
    check("not_their_own", sql`${t.reviewer} <> ${t.user}`),
  ],
);
