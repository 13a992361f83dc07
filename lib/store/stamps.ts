import { STANDBY } from "@/db/connection";
import type { Database } from "@/db/connection";
import type { Version } from "./store";

/** What tells whether a version of the policy and the keys is the current one. */
export interface Stamps {
  readonly hash: string;
  readonly stamp: string;
}

export function matches({ hash, keyRing }: Version, stamps: Stamps): boolean {
  return hash === stamps.hash && keyRing.stamp === stamps.stamp;
}

/** More columns to read in the same round trip, and so from the same snapshot. */
export interface ExtraColumns {
  readonly sql: string;
  readonly params: unknown[];
}

/** The columns of `head` that make `Stamps`. */
export const STAMP_COLUMNS = "revision_hash as hash, keys_stamp as stamp";

const COLUMNS = `${STAMP_COLUMNS}, pg_is_in_recovery() as standby`;

export async function readStamps<Extra>(
  db: Database,
  extra?: ExtraColumns,
): Promise<Stamps & Extra> {
  const query = {
    text: `select ${COLUMNS}${extra ? `, ${extra.sql}` : ""} from head`,
    values: extra?.params,
    query_timeout: 5000,
  };
  const client = await db.$client.connect();
  try {
    const [row] = (await client.query<Stamps & Extra & { standby: boolean }>(query)).rows;
    if (!row) throw new Error("The table head is empty.");
    // Behind a pooler, the server can change under a connection that stays open.
    if (row.standby) throw new Error(STANDBY);
    client.release();
    return row;
  } catch (error) {
    // Destroy the connection, so that the next one reaches the current primary.
    client.release(true);
    throw error;
  }
}
