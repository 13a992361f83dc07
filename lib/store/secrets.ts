// Where encrypted secrets are kept. lib/features/secrets.ts lists every such place.
import { eq, getTableName, isNotNull, sql } from "drizzle-orm";
import type { PgColumn } from "drizzle-orm/pg-core";
import type { Queries } from "@/db/connection";
import { isSecretKeyError } from "@/lib/base/secret-keys";
import type { SecretKeys } from "@/lib/base/secret-keys";
import { refuse } from "@/lib/engine/model/refusal";

export interface SecretPlace {
  /** In the plural: "Webhooks' secrets". */
  readonly label: string;
  /** It is part of what is encrypted, so it must never change. */
  readonly purpose: string;
  read(db: Queries): Promise<string[]>;
  /** Does nothing if the secret has been changed meanwhile. */
  replace(db: Queries, old: string, replacement: string): Promise<unknown>;
}

/** A text column that holds only encrypted values, or null. */
export function secretColumn(label: string, column: PgColumn): SecretPlace {
  const { table, name } = column;
  return {
    label,
    purpose: `${getTableName(table)}.${name}`,
    async read(db) {
      const rows = await db.select({ stored: column }).from(table).where(isNotNull(column));
      return rows.map(({ stored }) => String(stored));
    },
    replace: (db, old, replacement) =>
      db.execute(
        sql`update ${table} set ${sql.identifier(name)} = ${replacement} where ${eq(column, old)}`,
      ),
  };
}

/** A missing key is a refusal, so that whoever is at the screen learns what to set. */
function refusing(work: () => string): string {
  try {
    return work();
  } catch (error) {
    if (isSecretKeyError(error)) refuse("invalid", error.message);
    throw error;
  }
}

export function encryptFor(keys: SecretKeys, { purpose }: SecretPlace, secret: string): string {
  return refusing(() => keys.encrypt(purpose, secret));
}

export function decryptFrom(keys: SecretKeys, { purpose }: SecretPlace, stored: string): string {
  return refusing(() => keys.decrypt(purpose, stored));
}
