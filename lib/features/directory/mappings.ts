// Which roles a group gives. The directory says who is in a group, and only an administrator says what that means.
import { and, eq } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { groupGrants, groupRoles } from "@/db/schema/directory";
import type { Caller } from "@/lib/store/caller";
import { checkSeal, sealOf } from "@/lib/features/views/seal";
import { simulateChanges } from "@/lib/engine/changes/apply";
import type { Id, Ref, Role } from "@/lib/engine/model/types";
import { isReserved, quote } from "@/lib/engine/model/names";
import type { Policy } from "@/lib/engine/state/policy";
import { refuse } from "@/lib/engine/model/refusal";
import { authorize } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import type { Proposal } from "@/lib/store/commit";
import { propose } from "@/lib/store/hooks";
import { readInstallation } from "@/lib/store/installation";
import type { Store, Turn } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { changeControls } from "@/lib/store/controls";
import { consequencesOf } from "@/lib/features/views/change-preview";
import type { Consequences } from "@/lib/features/views/change-preview";
import type { Moment } from "@/lib/features/views/paging";
import { refsOf, some } from "@/lib/features/views/refs";
import type { Some } from "@/lib/features/views/refs";
import { followGroups, grantsOf, planFor, wantedFor } from "./follow";
import type { Plan } from "./follow";
import { groupWithId, membersOf } from "./groups";

const needs = "rolebook:edit-policy";

function mappable(policy: Policy, id: Id): Role {
  const role = policy.roles.find(id) ?? refuse("not-found", "There is no such role.");
  return isReserved(role.name)
    ? refuse("invalid", `A group can't give ${quote(role.name)}, which is Rolebook's own.`)
    : role;
}

const mappingIs = (group: string, role: Id): ReturnType<typeof and> =>
  and(eq(groupRoles.group, group), eq(groupRoles.role, role));

async function planMapping(db: Queries, moment: Moment, group: string, role: Id, isMapped: boolean): Promise<Plan> {
  mappable(moment.policy, role);
  const users = (await membersOf(db, (await groupWithId(db, group)).id)).filter((id) => moment.policy.users.find(id));
  return planFor(moment, await grantsOf(db, users), await wantedFor(db, users, { group, role, isMapped }));
}

const sealOfPlan = ({ changes }: Plan): string => sealOf(changes.map((change) => JSON.stringify(change)).sort());

/** The directory may have filled the group since the preview with this seal. */
export async function checkMappingSeal(turn: Turn, group: string, role: Id, seal: string): Promise<void> {
  checkSeal(sealOfPlan(await planMapping(turn.tx, turn, group, role, true)), seal);
}

export async function applyMapping(
  turn: Turn,
  authority: Omit<Proposal, "changes">,
  group: string,
  role: Id,
): Promise<void> {
  const reason = `Mapped the group ${(await groupWithId(turn.tx, group)).name} to ${mappable(turn.policy, role).name}`;
  const mapped = await changeControls(turn.tx, "mapping", () =>
    turn.tx.insert(groupRoles).values({ group, role }).onConflictDoNothing(),
  );
  await appendEvent(turn, authority.actor, "directory-changed", null, reason, mapped);
  await followGroups(turn, { reason, ...authority }, await membersOf(turn.tx, group));
}

/** Under four eyes it becomes a proposal, whose number is returned. `seal` is that of the preview, if one was shown. */
export function mapGroup(store: Store, actor: Actor, group: string, role: Id, seal?: string): Promise<number | null> {
  return store.writeAs(actor, async (turn) => {
    authorize(turn.policy, actor, needs, turn.at);
    const summary = `Map the group ${(await groupWithId(turn.tx, group)).name} to ${mappable(turn.policy, role).name}`;
    if ((await turn.tx.$count(groupRoles, mappingIs(group, role))) > 0) return null;
    if (seal !== undefined) await checkMappingSeal(turn, group, role, seal);
    if ((await readInstallation(turn.tx)).fourEyes)
      return propose(turn, actor, { kind: "mapping", group, role }, { summary, reason: null, needs });
    await applyMapping(turn, { actor }, group, role);
    return null;
  });
}

export function unmapGroup(store: Store, actor: Actor, group: string, role: Id): Promise<void> {
  return store.writeAs(actor, async (turn) => {
    authorize(turn.policy, actor, needs, turn.at);
    const reason = `Stopped the group ${(await groupWithId(turn.tx, group)).name} giving ${mappable(turn.policy, role).name}`;
    const unmapped = await changeControls(turn.tx, "mapping", () =>
      turn.tx.delete(groupRoles).where(mappingIs(group, role)),
    );
    if (unmapped.length === 0) return;
    await appendEvent(turn, actor, "directory-changed", null, reason, unmapped);
    await followGroups(turn, { actor, reason }, await membersOf(turn.tx, group));
  });
}

/** For when a conflict has been resolved in Rolebook, which the directory does not hear of. Returns how many are left. */
export function retryWithheld(store: Store, actor: Actor): Promise<number> {
  return store.writeAs(actor, async (turn) => {
    authorize(turn.policy, actor, needs, turn.at);
    const isWithheld = eq(groupGrants.state, "withheld");
    const rows = await turn.tx.selectDistinct({ user: groupGrants.user }).from(groupGrants).where(isWithheld);
    await followGroups(
      turn,
      { actor, reason: "Tried withheld roles again" },
      rows.map(({ user }) => user),
    );
    return turn.tx.$count(groupGrants, isWithheld);
  });
}

export interface MappingConsequences extends Consequences {
  readonly withheld: number;
  /** Those who hold the role for a period, and would hold it for as long as they are in the group. */
  readonly lengthened: Some<Ref>;
  readonly role: Id;
  readonly seal: string;
}

export async function foreseeMapping(
  { store: { db }, policy, at }: Caller,
  group: string,
  role: Id,
  isMapped: boolean,
): Promise<MappingConsequences> {
  const plan = await planMapping(db, { policy, at }, group, role, isMapped);
  const lengthened = plan.put.flatMap(({ user, state, ownFrom, ownUntil }) =>
    state === "given" && (ownFrom ?? ownUntil) ? user : [],
  );
  const waits = isMapped && (await readInstallation(db)).fourEyes;
  return {
    ...consequencesOf({ ...simulateChanges(policy, plan.changes, { name: "" }, at), waits }),
    withheld: plan.withheld.length,
    lengthened: some(refsOf(policy, "user", new Set(lengthened)), 5),
    role,
    seal: sealOfPlan(plan),
  };
}
