import { sql } from "drizzle-orm";
import { OperatorError } from "@/lib/base/errors";
import { NEEDS_PRIMARY } from "./advice";
import type { Queries } from "./connection";

const MIN_VERSION = 15;

type ServerFacts = {
  version: number;
  encoding: string;
  schema: string | null;
  readOnly: boolean;
  /** Null if there is no schema `public`. */
  mayCreate: boolean | null;
  user: string;
  database: string;
};

function problemWith({
  version,
  encoding,
  schema,
  readOnly,
  mayCreate,
  user,
  database,
}: ServerFacts): string | null {
  if (version < MIN_VERSION)
    return `Rolebook needs PostgreSQL ${MIN_VERSION} or later, and this is ${version}. Upgrade the server, or point DATABASE_URL at a newer one.`;
  if (encoding !== "UTF8")
    return `Rolebook needs a database encoded in UTF8, and this one is ${encoding}. Create one with ENCODING 'UTF8' TEMPLATE template0.`;
  if (readOnly)
    return `The database ${database} is read-only for the user ${user}. ${NEEDS_PRIMARY} If this is the primary, turn default_transaction_read_only off.`;
  if (mayCreate === null)
    return `The database ${database} has no schema public. Have an administrator run in it: CREATE SCHEMA public AUTHORIZATION ${user};`;
  if (!mayCreate)
    return `The user ${user} may not create tables in the database ${database}. Have an administrator run in it: GRANT USAGE, CREATE ON SCHEMA public TO ${user};`;
  // The migrations' foreign keys name the schema `public`.
  if (schema !== "public")
    return `Rolebook keeps its tables in the schema public, and this user's search_path starts with ${schema ?? "no schema"}. Run: ALTER ROLE ${user} IN DATABASE ${database} SET search_path = public;`;
  return null;
}

export async function checkServer(tx: Queries): Promise<void> {
  const { rows } = await tx.execute<ServerFacts>(sql`
    select current_setting('server_version_num')::int / 10000 as version,
      current_setting('server_encoding') as encoding, current_schema() as schema,
      current_setting('transaction_read_only')::boolean as "readOnly",
      (select has_schema_privilege(oid, 'USAGE') and has_schema_privilege(oid, 'CREATE')
        from pg_namespace where nspname = 'public') as "mayCreate",
      quote_ident(current_user) as user, quote_ident(current_database()) as database`);
  for (const problem of rows.map(problemWith)) if (problem) throw new OperatorError(problem);
}
