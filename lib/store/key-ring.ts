import { eq, isNull, sql } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { apiKeys, applications } from "@/db/schema/applications";
import { head } from "@/db/schema/trail";
import type { Id, Instant } from "@/lib/engine/model/types";

export interface ApiKey {
  readonly id: number;
  readonly hint: string;
  readonly application: Id;
  readonly role: Id;
  readonly maker: Id | null;
  readonly until: Instant | null;
  readonly requiresSessions: boolean;
}

/** The keys that are not revoked, by hash. They are loaded together with the policy. */
export interface KeyRing {
  readonly stamp: string;
  readonly keys: ReadonlyMap<string, ApiKey>;
}

export async function loadKeyRing(tx: Queries, stamp: string): Promise<KeyRing> {
  const rows = await tx
    .select()
    .from(apiKeys)
    .innerJoin(applications, eq(applications.user, apiKeys.application))
    .where(isNull(apiKeys.revokedAt));
  const entries = rows.map(
    ({ api_keys: key, applications: { requiresSessions } }): [string, ApiKey] => {
      const { id, hint, application, role, maker, expiresAt } = key;
      const until = expiresAt && expiresAt.getTime();
      return [key.tokenHash, { id, hint, application, role, maker, until, requiresSessions }];
    },
  );
  return { stamp, keys: new Map(entries) };
}

/** Makes every instance load the keys again before its next request. */
export async function invalidateKeyCache(tx: Queries): Promise<void> {
  await tx.update(head).set({ keysStamp: sql`gen_random_uuid()` });
}
