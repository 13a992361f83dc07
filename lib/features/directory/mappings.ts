// Mappings from groups to roles. The directory decides who is in a group, but only an administrator
// decides which roles a group gives.
import { and, eq, isNull } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { groupGrants, groupRoles } from "@/db/schema/directory";
import { simulateChanges } from "@/lib/engine/changes/apply";
import { isReserved, quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import type { Ref } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { refuseMappingWritten } from "@/lib/features/systems/stored/mapped-groups";
import { summarizeOutcome } from "@/lib/features/views/change-preview";
import type { ChangePreview } from "@/lib/features/views/change-preview";
import type { PolicyAt } from "@/lib/features/views/paging";
import { fold, refsOf } from "@/lib/features/views/refs";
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
import { groupWithId, membersOf } from "./groups";
import { mappedRolesOf } from "./mapped-roles";
import type { Mapping } from "./mapped-roles";
import { mappedInWords, mappingInWords, unmappedInWords } from "./mapping-words";
import type { NamedMapping } from "./mapping-words";
import { grantsOf, planGroupSync, syncGroups } from "./sync-groups";
import type { GroupSyncPlan } from "./sync-groups";

const needs = "rolebook:edit-policy";

/** Refuses a mapping that can't be made. A deleted unit never stands for everywhere. */
async function namedMapping(db: Queries, policy: Policy, mapping: Mapping): Promise<NamedMapping> {
  const group = await groupWithId(db, mapping.group);
  const role = policy.roles.find(mapping.role) ?? refuse("not-found", "There is no such role.");
  if (isReserved(role.name))
    refuse("invalid", `A group can't give ${quote(role.name)}, which is Rolebook's own.`);
  const named = {
    group: { id: group.id, name: group.name },
    role: { id: role.id, name: role.name },
  };
  if (mapping.unit === null) return named;
  const unit = policy.units.find(mapping.unit) ?? refuse("not-found", "There is no such unit.");
  return { ...named, unit: { id: unit.id, name: unit.name } };
}

function mappingIs({ group, role, unit }: Mapping): ReturnType<typeof and> {
  return and(
    eq(groupRoles.group, group),
    eq(groupRoles.role, role),
    unit === null ? isNull(groupRoles.unit) : eq(groupRoles.unit, unit),
  );
}

async function planMapping(
  db: Queries,
  snapshot: PolicyAt,
  mapping: Mapping,
  isMapped: boolean,
): Promise<GroupSyncPlan> {
  const { group } = await namedMapping(db, snapshot.policy, mapping);
  if (isMapped) await refuseMappingWritten(db, group.name);
  const users = (await membersOf(db, mapping.group)).filter((id) => snapshot.policy.users.find(id));
  return planGroupSync(
    snapshot,
    await grantsOf(db, users),
    await mappedRolesOf(db, users, { mapping, isMapped }),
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
  mapping: Mapping,
  seal: string,
): Promise<void> {
  checkSeal(sealOfPlan(await planMapping(write.tx, write, mapping, true)), seal);
}

export async function applyMapping(
  write: WriteTransaction,
  authority: Omit<ChangeRequest, "changes">,
  mapping: Mapping,
): Promise<void> {
  const named = await namedMapping(write.tx, write.policy, mapping);
  await refuseMappingWritten(write.tx, named.group.name);
  const mapped = await changeControls(write.tx, "mapping", () =>
    write.tx.insert(groupRoles).values(mapping).onConflictDoNothing(),
  );
  await appendEvent(
    write,
    authority.actor,
    { kind: "directory-changed", variant: "group-mapped", ...named },
    { controls: mapped },
  );
  const members = await membersOf(write.tx, mapping.group);
  await syncGroups(write, { reason: mappedInWords(named), ...authority }, members);
}

/**
 * Under four eyes it becomes a proposal, whose number is returned. `seal` is that of the preview,
 * if one was shown.
 */
export function mapGroup(
  store: Store,
  actor: Actor,
  mapping: Mapping,
  seal?: string,
): Promise<number | null> {
  return store.write(actor, async (write) => {
    authorize(write.policy, actor, needs, write.at);
    const named = await namedMapping(write.tx, write.policy, mapping);
    if ((await write.tx.$count(groupRoles, mappingIs(mapping))) > 0) return null;
    await refuseMappingWritten(write.tx, named.group.name);
    if (seal !== undefined) await checkMappingSeal(write, mapping, seal);
    if ((await readInstallation(write.tx)).fourEyes) {
      const { group, role, unit } = mapping;
      return propose(
        write,
        actor,
        { kind: "mapping", group, role, ...(unit !== null && { unit }) },
        { summary: `Map ${mappingInWords(named)}`, reason: null, needs },
      );
    }
    await applyMapping(write, { actor }, mapping);
    return null;
  });
}

export function unmapGroup(store: Store, actor: Actor, mapping: Mapping): Promise<void> {
  return store.write(actor, async (write) => {
    authorize(write.policy, actor, needs, write.at);
    const named = await namedMapping(write.tx, write.policy, mapping);
    const unmapped = await changeControls(write.tx, "mapping", () =>
      write.tx.delete(groupRoles).where(mappingIs(mapping)),
    );
    if (unmapped.length === 0) return;
    await appendEvent(
      write,
      actor,
      { kind: "directory-changed", variant: "group-unmapped", ...named },
      { controls: unmapped },
    );
    const members = await membersOf(write.tx, mapping.group);
    await syncGroups(write, { actor, reason: unmappedInWords(named) }, members);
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
  readonly seal: string;
}

export async function previewMapping(
  { store: { db }, policy, at }: Caller,
  mapping: Mapping,
  isMapped: boolean,
): Promise<MappingPreview> {
  const plan = await planMapping(db, { policy, at }, mapping, isMapped);
  const lengthened = plan.put.flatMap(({ user, state, ownFrom, ownUntil }) =>
    state === "given" && (ownFrom ?? ownUntil) ? user : [],
  );
  const waits = isMapped && (await readInstallation(db)).fourEyes;
  return {
    ...(await summarizeOutcome({
      ...simulateChanges(policy, plan.changes, { name: "" }, at),
      waits,
    })),
    withheld: plan.withheld.length,
    lengthened: fold(refsOf(policy, "user", new Set(lengthened)), 5),
    seal: sealOfPlan(plan),
  };
}
