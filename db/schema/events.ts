import { sql } from "drizzle-orm";
import {
  bigint,
  boolean,
  index,
  integer,
  jsonb,
  pgTable,
  text,
  timestamp,
} from "drizzle-orm/pg-core";
import { INSTANT } from "./policy";

/** How far each of Rolebook's own readers, such as a webhook, has followed the events. */
export const eventReaders = pgTable("event_readers", {
  name: text("name").primaryKey(),
  cursor: text("cursor").notNull(),
  /** The last entry that it is known to have read to the end, so that a poll need read no entry. */
  finished: bigint("finished", { mode: "number" }).notNull(),
});

export const webhooks = pgTable("webhooks", {
  id: integer("id").primaryKey().generatedAlwaysAsIdentity(),
  description: text("description"),
  /** The URL's scheme, host and port, which is all of it that is ever shown. */
  origin: text("origin").notNull(),
  /** Encrypted, since its user, path and query may each hold a credential. */
  url: text("url").notNull(),
  /** The command line set the URL, so it may lead to a private address. */
  isTrusted: boolean("is_trusted").notNull(),
  /** Types, or families such as `user.*`. Empty for all. */
  events: text("events").array().notNull(),
  isPaused: boolean("is_paused").notNull().default(false),
  secret: text("secret").notNull(),
  /** After a rotation, deliveries are signed with this too, until `oldSecretUntil`. */
  oldSecret: text("old_secret"),
  oldSecretUntil: timestamp("old_secret_until", INSTANT),
  createdAt: timestamp("created_at", INSTANT).notNull(),
});

export interface DeliveryAttempt {
  readonly at: number;
  readonly ms: number;
  /** Null if there was no answer, and `error` then says why. */
  readonly status: number | null;
  readonly error: string | null;
  /** The start of the answer's body. */
  readonly excerpt: string;
}

/** One event for one webhook. The queue is not backed up, and is filled again from these. */
export const webhookDeliveries = pgTable(
  "webhook_deliveries",
  {
    id: bigint("id", { mode: "number" }).primaryKey().generatedAlwaysAsIdentity(),
    webhook: integer("webhook_id")
      .notNull()
      .references(() => webhooks.id, { onDelete: "cascade" }),
    eventId: text("event_id").notNull(),
    type: text("type").notNull(),
    /** JSON stored as text, so that every attempt sends the same bytes. */
    body: text("body").notNull(),
    state: text("state", { enum: ["pending", "delivered", "failed"] }).notNull(),
    /** Oldest first. */
    attempts: jsonb("attempts")
      .$type<DeliveryAttempt[]>()
      .notNull()
      .default(sql`'[]'`),
    /** When it was queued, or last attempted. */
    updatedAt: timestamp("updated_at", INSTANT).notNull().defaultNow(),
  },
  (t) => [index().on(t.webhook, t.id), index().on(t.webhook, t.state, t.updatedAt)],
);
