import { sql } from "drizzle-orm";
import {
  bigint,
  check,
  index,
  integer,
  jsonb,
  pgTable,
  primaryKey,
  text,
  timestamp,
} from "drizzle-orm/pg-core";
import { INSTANT, users } from "./policy";
import { consoleSessions } from "./sign-in";

export const FACTOR_KINDS = ["passkey", "authenticator"] as const;

/** This shape is stored. */
export interface Passkey {
  /** COSE, in base64url. */
  readonly publicKey: string;
  /** The host name that it was made for. It works at no other. */
  readonly rpId: string;
  readonly transports: readonly string[];
}

export const secondFactors = pgTable(
  "second_factors",
  {
    id: integer("id").primaryKey().generatedAlwaysAsIdentity(),
    user: integer("user_id")
      .notNull()
      .references(() => users.id, { onDelete: "cascade" }),
    kind: text("kind", { enum: FACTOR_KINDS }).notNull(),
    name: text("name").notNull(),
    credentialId: text("credential_id").unique(),
    passkey: jsonb("passkey").$type<Passkey>(),
    /** An authenticator app's seed, encrypted. */
    seed: text("seed"),
    /** A passkey's signature count, or the time step of the last code that was accepted. */
    counter: bigint("counter", { mode: "number" }).notNull(),
    addedAt: timestamp("added_at", INSTANT).notNull().defaultNow(),
    usedAt: timestamp("used_at", INSTANT),
  },
  (t) => [
    index().on(t.user),
    check(
      "factor_is_complete",
      sql`case ${t.kind} when 'passkey' then ${t.credentialId} is not null and ${t.passkey} is not null else ${t.seed} is not null end`,
    ),
  ],
);

/** A code is deleted when it is used. */
export const recoveryCodes = pgTable(
  "recovery_codes",
  {
    user: integer("user_id")
      .notNull()
      .references(() => users.id, { onDelete: "cascade" }),
    codeHash: text("code_hash").notNull(),
  },
  (t) => [primaryKey({ columns: [t.user, t.codeHash] })],
);

/** What a session has been sent, and has not answered yet. */
export const factorChallenges = pgTable(
  "factor_challenges",
  {
    session: text("session_hash")
      .notNull()
      .references(() => consoleSessions.tokenHash, { onDelete: "cascade" }),
    purpose: text("purpose", {
      enum: ["use-passkey", "add-passkey", "add-authenticator"],
    }).notNull(),
    /** A WebAuthn challenge, or an encrypted seed. */
    value: text("value").notNull(),
    expiresAt: timestamp("expires_at", INSTANT).notNull(),
  },
  (t) => [primaryKey({ columns: [t.session, t.purpose] })],
);
