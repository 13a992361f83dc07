// Mappings from groups to roles. The directory decides who is in a group, but only an administrator
// decides which roles a group gives.
import { and, eq } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { groupGrants, groupRoles } from "@/db/schema/directory";
import { simulateChanges } from "@/lib/engine/changes/apply";
import { isReserved, quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import type { Id, Ref, Role } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { summarizeOutcome } from "@/lib/features/views/change-preview";
import type { ChangePreview } from "@/lib/features/views/change-preview";
import type { PolicyAt } from "@/lib/features/views/paging";
import { refsOf, truncate } from "@/lib/features/views/refs";
import type { Truncated } from "@/lib/features/views/refs";
import { checkSeal, sealOf } from "@/lib/features/views/seal";
import { authorize } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import type { ChangeRequest } from "@/lib/store/commit";
import { changeControls } from "@/lib/store/controls";
import { propose } from "@/lib/store/hooks";
import { readInstallation } from "@/lib/store/installation";
import type { Store, WriteTransaction } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import type { Named } from "@/lib/store/trail-events";
import { groupWithId, membersOf } from "./groups";
import { grantsOf, mappedRolesOf, planGroupSync, syncGroups } from "./sync-groups";
import type { GroupSyncPlan } from "./sync-groups";

const needs = "rolebook:edit-policy";

function mappable(policy: Policy, id: Id): Role {
  const role = policy.roles.find(id) ?? refuse("not-found", "There is no such role.");
  return isReserved(role.name)
    ? refuse("invalid", `A group can't give ${quote(role.name)}, which is Rolebook's own.`)
    : role;
}

const mappingIs = (group: string, role: Id): ReturnType<typeof and> =>
  and(eq(groupRoles.group, group), eq(groupRoles.role, role));

async function planMapping(
  db: Queries,
  snapshot: PolicyAt,
  group: string,
  role: Id,
  isMapped: boolean,
): Promise<GroupSyncPlan> {
  mappable(snapshot.policy, role);
  const users = (await membersOf(db, (await groupWithId(db, group)).id)).filter((id) =>
    snapshot.policy.users.find(id),
  );
  return planGroupSync(
    snapshot,
    await grantsOf(db, users),
    await mappedRolesOf(db, users, { group, role, isMapped }),
  );
}

const sealOfPlan = ({ changes }: GroupSyncPlan): string =>
  sealOf(changes.map((change) => JSON.stringify(change)).sort());

/**
 * Refuses if the impact has changed since the preview with this seal, as when the directory has
 * added members.
 */
export async function checkMappingSeal(
  write: WriteTransaction,
  group: string,
  role: Id,
  seal: string,
): Promise<void> {
  checkSeal(sealOfPlan(await planMapping(write.tx, write, group, role, true)), seal);
}

async function namedMapping(
  { tx, policy }: WriteTransaction,
  group: string,
  role: Id,
): Promise<{ group: { id: string; name: string }; role: Named }> {
  return {
    group: { id: group, name: (await groupWithId(tx, group)).name },
    role: { id: role, name: mappable(policy, role).name },
  };
}

export async function applyMapping(
  write: WriteTransaction,
  authority: Omit<ChangeRequest, "changes">,
  group: string,
  role: Id,
): Promise<void> {
  const mapping = await namedMapping(write, group, role);
  const reason = `Mapped the group ${mapping.group.name} to ${mapping.role.name}`;
  const mapped = await changeControls(write.tx, "mapping", () =>
    write.tx.insert(groupRoles).values({ group, role }).onConflictDoNothing(),
  );
  await appendEvent(
    write,
    authority.actor,
    { kind: "directory-changed", variant: "group-mapped", ...mapping },
    { controls: mapped },
  );
  await syncGroups(write, { reason, ...authority }, await membersOf(write.tx, group));
}

/**
 * Under four eyes it becomes a proposal, whose number is returned. `seal` is that of the preview,
 * if one was shown.
 */
export function mapGroup(
  store: Store,
  actor: Actor,
  group: string,
  role: Id,
  seal?: string,
): Promise<number | null> {
  return store.write(actor, async (write) => {
    authorize(write.policy, actor, needs, write.at);
    const mapping = await namedMapping(write, group, role);
    const summary = `Map the group ${mapping.group.name} to ${mapping.role.name}`;
    if ((await write.tx.$count(groupRoles, mappingIs(group, role))) > 0) return null;
    if (seal !== undefined) await checkMappingSeal(write, group, role, seal);
    if ((await readInstallation(write.tx)).fourEyes)
      return propose(
        write,
        actor,
        { kind: "mapping", group, role },
        { summary, reason: null, needs },
      );
    await applyMapping(write, { actor }, group, role);
    return null;
  });
}

export function unmapGroup(store: Store, actor: Actor, group: string, role: Id): Promise<void> {
  return store.write(actor, async (write) => {
    authorize(write.policy, actor, needs, write.at);
    const mapping = await namedMapping(write, group, role);
    const reason = `Stopped the group ${mapping.group.name} giving ${mapping.role.name}`;
    const unmapped = await changeControls(write.tx, "mapping", () =>
      write.tx.delete(groupRoles).where(mappingIs(group, role)),
    );
    if (unmapped.length === 0) return;
    await appendEvent(
      write,
      actor,
      { kind: "directory-changed", variant: "group-unmapped", ...mapping },
      { controls: unmapped },
    );
    await syncGroups(write, { actor, reason }, await membersOf(write.tx, group));
  });
}

/**
 * Tries withheld roles again, for when a conflict was resolved in Rolebook and the directory has no
 * reason to send anything. Returns how many are still withheld.
 */
export function retryWithheld(store: Store, actor: Actor): Promise<number> {
  return store.write(actor, async (write) => {
    authorize(write.policy, actor, needs, write.at);
    const isWithheld = eq(groupGrants.state, "withheld");
    const rows = await write.tx
      .selectDistinct({ user: groupGrants.user })
      .from(groupGrants)
      .where(isWithheld);
    await syncGroups(
      write,
      { actor, reason: "Tried withheld roles again" },
      rows.map(({ user }) => user),
    );
    return write.tx.$count(groupGrants, isWithheld);
  });
}

export interface MappingPreview extends ChangePreview {
  readonly withheld: number;
  /**
   * The users who hold the role for a limited period, and would now hold it for as long as they are
   * in the group.
   */
  readonly lengthened: Truncated<Ref>;
  readonly role: Id;
  readonly seal: string;
}

export async function previewMapping(
  { store: { db }, policy, at }: Caller,
  group: string,
  role: Id,
  isMapped: boolean,
): Promise<MappingPreview> {
  const plan = await planMapping(db, { policy, at }, group, role, isMapped);
  const lengthened = plan.put.flatMap(({ user, state, ownFrom, ownUntil }) =>
    state === "given" && (ownFrom ?? ownUntil) ? user : [],
  );
  const waits = isMapped && (await readInstallation(db)).fourEyes;
  return {
    ...summarizeOutcome({ ...simulateChanges(policy, plan.changes, { name: "" }, at), waits }),
    withheld: plan.withheld.length,
    lengthened: truncate(refsOf(policy, "user", new Set(lengthened)), 5),
    role,
    seal: sealOfPlan(plan),
  };
}
