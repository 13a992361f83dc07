// What an operator can do about an error from PostgreSQL, or from the connection to it.
import { causeOf, OperatorError } from "@/lib/base/errors";
import { STANDBY } from "./connection";

const OWN_DATABASE =
  "Give Rolebook a database of its own: CREATE DATABASE rolebook OWNER its_user.";

const OWNS_TABLES =
  "Rolebook's user must own the database and Rolebook's tables in it. Connect as the user who created them, " +
  "or have an administrator run REASSIGN OWNED BY that_user TO this_user in this database.";

export const NEEDS_PRIMARY = "Point DATABASE_URL at the primary, which takes writes.";

const PRIVATE_CA =
  "To trust the server's certificate authority, add sslmode=verify-full&sslrootcert=/path/to/ca.pem to DATABASE_URL. " +
  "With sslmode=no-verify instead, the connection is encrypted but the server is not checked.";
const HOST_NAME = "Check the host name in DATABASE_URL.";

/** Advice by Node's error code or PostgreSQL's SQLSTATE. */
const CONNECTING: Partial<Record<string, string>> = {
  DEPTH_ZERO_SELF_SIGNED_CERT: PRIVATE_CA,
  SELF_SIGNED_CERT_IN_CHAIN: PRIVATE_CA,
  UNABLE_TO_GET_ISSUER_CERT: PRIVATE_CA,
  UNABLE_TO_GET_ISSUER_CERT_LOCALLY: PRIVATE_CA,
  UNABLE_TO_VERIFY_LEAF_SIGNATURE: PRIVATE_CA,
  ERR_TLS_CERT_ALTNAME_INVALID:
    "Connect by a name that the certificate has. Or, to check its authority alone, " +
    "use uselibpqcompat=true&sslmode=verify-ca with sslrootcert in DATABASE_URL.",
  CERT_HAS_EXPIRED: "Have the server's certificate renewed, and check this machine's clock.",
  ERR_INVALID_URL:
    "Write it as postgres://user:password@host:5432/database, and percent-encode any / ? or # in the password.",
  ENOTFOUND: HOST_NAME,
  EAI_AGAIN: HOST_NAME,
  "28P01":
    "Check the user and password in DATABASE_URL. Characters such as % / ? and # must be percent-encoded.",
  "28000":
    "Check the user in DATABASE_URL, and that the server's pg_hba.conf admits it from this machine. " +
    "If the server wants encryption, add sslmode=verify-full.",
  "3D000": `Check the name at the end of DATABASE_URL. Rolebook does not create it. ${OWN_DATABASE}`,
  "42501": "Have an administrator run GRANT CONNECT ON DATABASE for this user.",
  "53300":
    "Raise the connection limit, or connect through PgBouncer. Each instance takes about 10 connections.",
  "57P03": "Try again when the server has started.",
};

/** Advice for errors to which the driver gives no code, by part of their message. */
const WITHOUT_CODE: readonly (readonly [words: string, advice: string])[] = [
  [STANDBY, NEEDS_PRIMARY],
  [
    "does not support SSL",
    "Turn TLS on at the server, or use sslmode=disable in DATABASE_URL on a network that you trust.",
  ],
  [
    "client password must be",
    "The server wants a password. Add it to DATABASE_URL: postgres://user:password@host/database.",
  ],
];

export function adviceOnConnecting({ code = "", syscall, message }: NodeJS.ErrnoException): string {
  if (syscall === "open")
    return "Check the files that sslrootcert, sslcert and sslkey name in DATABASE_URL.";
  return (
    CONNECTING[code] ??
    WITHOUT_CODE.find(([words]) => message.includes(words))?.[1] ??
    "Check the host and port in DATABASE_URL, that PostgreSQL is running there, and that no firewall is in the way."
  );
}

const NAME_CLASH = `Something else in this database has a name that Rolebook needs, and nothing was changed. ${OWN_DATABASE}`;

const OPENING: Partial<Record<string, string>> = {
  "42P07": NAME_CLASH,
  "42710": NAME_CLASH,
  "42723": NAME_CLASH,
  "42501": OWNS_TABLES,
};

/**
 * Adds advice to an error raised while the tables are created or first read. An error with no known
 * advice is returned unchanged.
 */
export function withAdvice(error: unknown): unknown {
  const { code = "", message } = causeOf(error) as NodeJS.ErrnoException;
  const advice = OPENING[code];
  return advice
    ? new OperatorError(`The database can't be used: ${message}. ${advice}`, { cause: error })
    : error;
}
