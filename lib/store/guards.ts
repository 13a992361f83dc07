// What the engine can't judge, because it depends on passwords, sessions and the trail.
import { isNotNull, sql } from "drizzle-orm";
import { among } from "@/db/bulk";
import type { Queries } from "@/db/connection";
import { executions } from "@/db/schema/applications";
import { installation } from "@/db/schema/sign-in";
import { trailEntries } from "@/db/schema/trail";
import type { Outcome } from "@/lib/engine/changes/apply";
import { isPermanent } from "@/lib/engine/decisions/limits";
import type { FieldFor } from "@/lib/engine/facts/kinds";
import { ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { accountFor } from "@/lib/engine/model/exhaustive";
import { quote } from "@/lib/engine/model/names";
import { Refusal, refuse } from "@/lib/engine/model/refusal";
import type { Id, Instant } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { usersWhoCanSignIn } from "./installation";

accountFor<FieldFor<"user">>({
  name: "does not limit an administrator",
  email: "does not limit an administrator",
  enabled: "must be true",
  leavesAt: "must be null",
  service: "must be false",
});

/** The enabled people who hold the administrator's role in full, now and with no end date. */
export function permanentAdministrators(policy: Policy, at: Instant): Id[] {
  const role = policy.roles.named(ADMINISTRATOR);
  return [...(role ? policy.assignmentsByRole.of(role.id).values() : [])]
    .filter((assignment) => isPermanent(assignment, at))
    .map((assignment) => policy.users.get(assignment.user))
    .filter((user) => user.enabled && user.leavesAt === null && !user.service)
    .map((user) => user.id);
}

export async function requireAdministrator(
  tx: Queries,
  { before, after, at }: Outcome,
): Promise<void> {
  const remaining = permanentAdministrators(after, at);
  const lost = permanentAdministrators(before, at).filter((user) => !remaining.includes(user));
  if (lost.length === 0) return;
  if ((await usersWhoCanSignIn(tx, remaining)).size > 0) return;
  if ((await tx.$count(installation, isNotNull(installation.setUpAt))) === 0) return;
  const canSignIn = await usersWhoCanSignIn(tx, lost);
  const names = (canSignIn.size > 0 ? [...canSignIn] : lost)
    .map((user) => quote(before.users.get(user).name))
    .join(" and ");
  refuse(
    "last-administrator",
    `Nobody but ${names} can sign in as an administrator with no end date and no restriction. ` +
      "Make someone else an administrator, and have them sign in, first.",
  );
}

export async function usersWithHistory(tx: Queries, users: readonly Id[]): Promise<Id[]> {
  const rows = await tx
    .selectDistinct({ user: sql<Id>`${trailEntries.actor}` })
    .from(trailEntries)
    .where(among(trailEntries.actor, users))
    .union(
      tx.select({ user: executions.user }).from(executions).where(among(executions.user, users)),
    );
  return rows.map(({ user }) => user);
}

export async function refuseDeletingActors(
  tx: Queries,
  { before, effects }: Outcome,
): Promise<void> {
  const deleted = effects.flatMap(
    (effect) => (effect.kind === "user" && !effect.after && effect.before?.id) || [],
  );
  if (deleted.length === 0) return;
  const actors = await usersWithHistory(tx, deleted);
  if (actors.length === 0) return;
  throw new Refusal(
    actors.map((user) => ({
      code: "invalid",
      message: `${quote(before.users.get(user).name)} has acted, and that history stays. Offboard or disable them instead.`,
    })),
  );
}
