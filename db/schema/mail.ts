import { sql } from "drizzle-orm";
import {
  bigint,
  boolean,
  check,
  index,
  integer,
  jsonb,
  pgTable,
  text,
  timestamp,
  unique,
} from "drizzle-orm/pg-core";
import { INSTANT, users } from "./policy";

export const MAIL_SECURITIES = ["starttls", "tls", "none"] as const;

/** One row while mail is on. */
export const mailSettings = pgTable(
  "mail_settings",
  {
    only: boolean("only_row").primaryKey().default(true),
    host: text("host").notNull(),
    port: integer("port").notNull(),
    security: text("security", { enum: MAIL_SECURITIES }).notNull(),
    /** In PEM. If there are any, only these authorities are trusted. */
    certificates: text("certificates"),
    userName: text("user_name"),
    /** Encrypted. */
    password: text("password"),
    sender: text("sender").notNull(),
    /** The time zone in which messages give times. */
    zone: text("zone").notNull(),
    /** Who last saved these, and so may be able to read what is sent. */
    savedBy: integer("saved_by").notNull(),
    turnedOnAt: timestamp("turned_on_at", INSTANT).notNull(),
  },
  (t) => [check("one_row", sql`${t.only}`)],
);

/** The address that the holder of an account has shown, or said, to be theirs. */
export const confirmedAddresses = pgTable("confirmed_addresses", {
  user: integer("user_id")
    .primaryKey()
    .references(() => users.id, { onDelete: "cascade" }),
  address: text("address").notNull(),
});

/** Something to tell a person in their next digest. */
export const mailNotices = pgTable(
  "mail_notices",
  {
    id: bigint("id", { mode: "number" }).primaryKey().generatedAlwaysAsIdentity(),
    /** No foreign key: checking it would lock users against a change that is being saved. */
    recipient: integer("recipient_id").notNull(),
    /** What it is about. The words are chosen when it is sent. */
    notice: jsonb("notice").notNull(),
    /** The lowest goes first. */
    priority: integer("priority").notNull(),
    addedAt: timestamp("added_at", INSTANT).notNull().defaultNow(),
    /** Set once a job in the queue is to send it. */
    isQueued: boolean("queued").notNull().default(false),
    /** When it was sent, dropped or given up. The row then stays, so that it is not added again. */
    settledAt: timestamp("settled_at", INSTANT),
    wasSent: boolean("sent").notNull().default(false),
  },
  (t) => [
    unique().on(t.recipient, t.notice),
    index("mail_notices_waiting")
      .on(t.recipient)
      .where(sql`${t.settledAt} is null`),
  ],
);

/** The latest attempts that failed. */
export const mailFailures = pgTable("mail_failures", {
  id: bigint("id", { mode: "number" }).primaryKey().generatedAlwaysAsIdentity(),
  /** The queue's job. Only its last failure is kept, and none once it succeeds. */
  job: text("job").notNull().unique(),
  at: timestamp("at", INSTANT).notNull().defaultNow(),
  address: text("address").notNull(),
  subject: text("subject").notNull(),
  cause: text("cause").notNull(),
  attempts: integer("attempts").notNull(),
  isFinal: boolean("final").notNull(),
});
