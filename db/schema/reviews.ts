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

// Evidence: names are those of the moment, and nothing here depends on the policy's rows.

export const reviews = pgTable("reviews", {
  id: integer("id").primaryKey().generatedAlwaysAsIdentity(),
  name: text("name").notNull(),
  scope: text("scope").notNull(),
  revision: integer("revision").notNull(),
  starter: text("starter").notNull(),
  startedAt: timestamp("started_at", INSTANT).notNull(),
  dueAt: timestamp("due_at", INSTANT).notNull(),
  /** The oldest logged decision when it began. Null if there was none, and then nothing is known about use. */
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
    terms: text("terms").notNull(),
    conflicts: text("conflicts").array().notNull(),
    lastUsedAt: timestamp("last_used_at", INSTANT),
    reviewer: integer("reviewer_id").notNull(),
    reviewerName: text("reviewer_name").notNull(),
    /** Whether the reviewer got it as the role's owner. */
    asOwner: boolean("as_owner").notNull().default(false),
    /** The revision in which the reviewer left, or stopped being that owner. Then it waits to be handed over. */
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
