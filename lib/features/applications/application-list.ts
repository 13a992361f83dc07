import { desc } from "drizzle-orm";
import { apiKeys, applications } from "@/db/schema/applications";
import { byName } from "@/lib/engine/model/names";
import type { Instant, Ref } from "@/lib/engine/model/types";
import type { PolicyAt } from "@/lib/features/views/paging";
import type { Caller } from "@/lib/store/caller";
import { isOrphaned, stopsWithMaker } from "@/lib/store/credentials";
import { unitsOfKey } from "./key-unit";

export interface KeyView {
  readonly id: number;
  readonly hint: string;
  readonly role: Ref;
  /** Where a unit administrator's key acts. Null for any other key. */
  readonly units: readonly Ref[] | null;
  readonly maker: Ref | null;
  readonly createdAt: Instant;
  readonly expiresAt: Instant | null;
  readonly usedAt: Instant | null;
  /**
   * `stopped` and `to-rotate` both mean that the key's maker may no longer make keys. A `to-rotate`
   * key still works. `unassigned` is a unit administrator's key that has no unit left.
   */
  readonly state:
    "working" | "rotated" | "to-rotate" | "stopped" | "unassigned" | "expired" | "revoked";
}

export interface ApplicationView {
  readonly account: Ref;
  readonly isEnabled: boolean;
  readonly requiresSessions: boolean;
  readonly keys: readonly KeyView[];
}

const MAX_DEAD_KEYS = 3;

type KeyRow = typeof apiKeys.$inferSelect;

function stateOf({ policy, at }: PolicyAt, key: KeyRow): KeyView["state"] {
  if (key.revokedAt) return "revoked";
  if (key.expiresAt && key.expiresAt.getTime() <= at) return "expired";
  if (stopsWithMaker(policy, key, at)) return "stopped";
  if (unitsOfKey(policy, key, at)?.length === 0) return "unassigned";
  if (key.isRotated) return "rotated";
  return isOrphaned(policy, key, at) ? "to-rotate" : "working";
}

export async function listApplications(caller: Caller): Promise<ApplicationView[]> {
  const { db } = caller.store;
  const { policy } = caller;
  const rows = await db.select().from(apiKeys).orderBy(desc(apiKeys.id));
  const view = (key: KeyRow): KeyView => ({
    id: key.id,
    hint: key.hint,
    role: policy.roles.ref(key.role),
    units: unitsOfKey(policy, key, caller.at)?.map((unit) => policy.units.ref(unit)) ?? null,
    maker: key.maker === null ? null : policy.users.ref(key.maker),
    createdAt: key.createdAt.getTime(),
    expiresAt: key.expiresAt && key.expiresAt.getTime(),
    usedAt: key.usedAt && key.usedAt.getTime(),
    state: stateOf(caller, key),
  });
  return (await db.select().from(applications))
    .filter(({ user }) => policy.users.find(user))
    .map(({ user, requiresSessions }) => {
      const keys = rows
        .filter(({ application, role }) => application === user && policy.roles.find(role))
        .map(view);
      const dead = keys.filter(({ state }) => state === "revoked" || state === "expired");
      const shown = [...keys.filter((key) => !dead.includes(key)), ...dead.slice(0, MAX_DEAD_KEYS)];
      return {
        account: policy.users.ref(user),
        isEnabled: policy.users.get(user).enabled,
        requiresSessions,
        keys: shown,
      };
    })
    .sort((a, b) => byName(a.account, b.account));
}
