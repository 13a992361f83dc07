// The roles whose owner has gone, or is about to.
import { gt } from "drizzle-orm";
import { among, putRows } from "@/db/bulk";
import type { Queries } from "@/db/connection";
import { formerOwners } from "@/db/schema/leavers";
import type { Outcome } from "@/lib/engine/changes/apply";
import { DAY } from "@/lib/engine/model/instants";
import { hasLeft, isActive } from "@/lib/engine/model/types";
import type { Instant, Ref, Role } from "@/lib/engine/model/types";
import type { PolicyAt } from "@/lib/features/views/paging";
import { truncate } from "@/lib/features/views/refs";
import type { Truncated } from "@/lib/features/views/refs";
import type { WriteTransaction } from "@/lib/store/store";

/** After this long, a role is taken to be meant to have no owner. */
const FLAGGED_DAYS = 90;
const NOTICE_DAYS = 30;
const MAX_LISTED = 8;

/** A write hook. Offboarding clears a role's owner, so the policy can't tell that it had one. */
export async function noteFormerOwners(
  { tx }: WriteTransaction,
  { before, after, effects, at }: Outcome,
): Promise<void> {
  const vacated: (typeof formerOwners.$inferSelect)[] = [];
  const filled = [];
  for (const { kind, before: old, after: role } of effects) {
    if (kind !== "role" || !old || !role || old.owner === role.owner) continue;
    if (old.owner === null) filled.push(role.id);
    else if (role.owner === null) {
      const owner = before.users.get(old.owner);
      if (isActive(owner, at) && isActive(after.users.find(owner.id), at)) continue;
      const leftAt = new Date(Math.min(at, owner.leavesAt ?? at));
      vacated.push({ role: role.id, user: owner.id, userName: owner.name, leftAt });
    }
  }
  if (filled.length > 0) await tx.delete(formerOwners).where(among(formerOwners.role, filled));
  await putRows(tx, formerOwners, vacated, ["role"]);
}

export interface RoleLosingOwner {
  readonly role: Ref;
  /** Only a name, if the user has been deleted. */
  readonly owner: Ref | string;
  readonly state: "left" | "disabled" | "leaving";
  /** When they left or will leave. Null if they are only disabled. */
  readonly at: Instant | null;
}

/** Those that already lack an owner come first. The caller must be allowed to read the policy. */
export async function rolesLosingOwner(
  db: Queries,
  { policy, at }: PolicyAt,
): Promise<Truncated<RoleLosingOwner>> {
  const rows = await db
    .select()
    .from(formerOwners)
    .where(gt(formerOwners.leftAt, new Date(at - FLAGGED_DAYS * DAY)));
  const former = new Map(rows.map((row) => [row.role, row]));
  function lossOf({ id, owner }: Role): Omit<RoleLosingOwner, "role"> | null {
    if (owner === null) {
      const row = former.get(id);
      if (!row) return null;
      const who = policy.users.find(row.user) ? policy.users.ref(row.user) : row.userName;
      return { owner: who, state: "left", at: row.leftAt.getTime() };
    }
    const user = policy.users.get(owner);
    if (isActive(user, at + NOTICE_DAYS * DAY)) return null;
    const state = hasLeft(user, at) ? "left" : user.enabled ? "leaving" : "disabled";
    return {
      owner: policy.users.ref(owner),
      state,
      at: state === "disabled" ? null : user.leavesAt,
    };
  }
  const found = policy.roles.sorted().flatMap((role) => {
    const loss = lossOf(role);
    return loss ? { role: policy.roles.ref(role.id), ...loss } : [];
  });
  const rank = ({ state, at: when }: RoleLosingOwner): number =>
    state === "leaving" ? (when ?? 0) : 0;
  return truncate(
    found.sort((a, b) => rank(a) - rank(b)),
    MAX_LISTED,
  );
}
