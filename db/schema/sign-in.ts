import { sql } from "drizzle-orm";
import {
  boolean,
  check,
  index,
  integer,
  json,
  jsonb,
  pgTable,
  primaryKey,
  text,
  timestamp,
  unique,
} from "drizzle-orm/pg-core";
import { INSTANT, users } from "./policy";

/** An OpenID Connect provider. This shape is stored. */
export interface Provider {
  readonly name: string;
  readonly issuer: string;
  readonly clientId: string;
  readonly clientSecret: string;
  readonly idClaim: string;
  /** Set only if the provider's metadata suggests the wrong method, as found by `checkProvider`. */
  readonly authMethod?: "client_secret_basic" | "client_secret_post";
}

/** Who must have a second factor, weakest first. */
export const FACTOR_REQUIREMENTS = ["nobody", "built-in-roles", "everyone"] as const;
export type FactorRequirement = (typeof FACTOR_REQUIREMENTS)[number];

/** One row. */
export const installation = pgTable(
  "installation",
  {
    only: boolean("only_row").primaryKey().default(true),
    /**
     * Encrypts the session cookie. Stored here so that instances share nothing but the database.
     */
    cookieSecret: text("cookie_secret").notNull(),
    setUpAt: timestamp("set_up_at", INSTANT),
    provider: jsonb("provider").$type<Provider>(),
    allowsPasswords: boolean("allows_passwords").notNull().default(true),
    fourEyes: boolean("four_eyes").notNull().default(false),
    factorRequiredFor: text("factor_required_for", { enum: FACTOR_REQUIREMENTS })
      .notNull()
      .default("nobody"),
    /** Activating one of these in the console asks for a second factor. Some may be deleted. */
    markedRoles: integer("marked_roles").array().notNull().default([]),
  },
  (t) => [check("one_row", sql`${t.only}`)],
);

export const passwords = pgTable("passwords", {
  user: integer("user_id")
    .primaryKey()
    .references(() => users.id, { onDelete: "cascade" }),
  hash: text("hash").notNull(),
  /** Set by a recovery link. Until this time the password works even if password sign-in is off. */
  sparedUntil: timestamp("spared_until", INSTANT),
});

/** Links an OpenID Connect subject to a user. */
export const identities = pgTable(
  "identities",
  {
    issuer: text("issuer").notNull(),
    subject: text("subject").notNull(),
    user: integer("user_id")
      .notNull()
      .references(() => users.id, { onDelete: "cascade" }),
    /** When and how the identity was linked. Both are null for a link made by release 0.1.0. */
    linkedAt: timestamp("linked_at", INSTANT),
    linkedBy: text("linked_by", { enum: ["own-link", "invitation", "directory-id", "email"] }),
  },
  (t) => [primaryKey({ columns: [t.issuer, t.subject] }), unique().on(t.user, t.issuer)],
);

export const consoleSessions = pgTable(
  "console_sessions",
  {
    tokenHash: text("token_hash").primaryKey(),
    user: integer("user_id")
      .notNull()
      .references(() => users.id, { onDelete: "cascade" }),
    activeRoles: integer("active_roles").array().notNull(),
    /** The provider that signed them in. Null for a password. */
    issuer: text("issuer"),
    startedAt: timestamp("started_at", INSTANT).notNull().defaultNow(),
    seenAt: timestamp("seen_at", INSTANT).notNull().defaultNow(),
    /**
     * The session's last test sign-in. Not `jsonb`, which refuses some text that a claim may hold.
     */
    signInTest: json("sign_in_test"),
    hasGivenFactor: boolean("has_given_factor").notNull().default(false),
    /** Those of the active roles that were activated with a second factor. */
    confirmedRoles: integer("confirmed_roles").array().notNull().default([]),
    /** When the provider last checked who they are, if it said. */
    authenticatedAt: timestamp("authenticated_at", INSTANT),
    /** Such as "Firefox on Windows". */
    browser: text("browser"),
  },
  (t) => [index().on(t.user)],
);

export const oneTimeLinks = pgTable(
  "one_time_links",
  {
    tokenHash: text("token_hash").primaryKey(),
    /** Null for the link that sets the installation up. */
    user: integer("user_id").references(() => users.id, { onDelete: "cascade" }),
    issuer: integer("issuer_id").references(() => users.id, { onDelete: "cascade" }),
    /** Null for a link that was shown to its issuer. */
    mailedTo: text("mailed_to"),
    /** Names a link whose message is still to be sent. Its token is made at the sending. */
    awaitedMail: text("awaited_mail").unique(),
    /** Asked for on the sign-in page, by anyone. Its issuer is its user. */
    isRequested: boolean("requested").notNull().default(false),
    expiresAt: timestamp("expires_at", INSTANT).notNull(),
  },
  (t) => [index().on(t.user)],
);

export const signInAttempts = pgTable(
  "sign_in_attempts",
  {
    /** A hash of the name or address: people sometimes type their password as their name. */
    key: text("key").primaryKey(),
    attempts: integer("attempts").notNull(),
    windowEndsAt: timestamp("window_ends_at", INSTANT).notNull(),
  },
  (t) => [index().on(t.windowEndsAt)],
);
