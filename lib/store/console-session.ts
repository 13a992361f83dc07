// What a console session may do. It is worked out for every request and every write, so that a new
// factor, requirement or marked role reaches open sessions at once.
import { and, eq, exists, sql } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { secondFactors } from "@/db/schema/second-factor";
import { consoleSessions, installation } from "@/db/schema/sign-in";
import type { FactorRequirement } from "@/db/schema/sign-in";
import { includedRoles } from "@/lib/engine/decisions/hierarchy";
import { holdsBuiltInRole } from "@/lib/engine/decisions/session";
import type { Id } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { IDLE_MINUTES, SESSION_HOURS } from "./session-limits";

export const isSessionAlive = sql`(${consoleSessions.seenAt} > now() - make_interval(mins => ${IDLE_MINUTES})
  and ${consoleSessions.startedAt} > now() - make_interval(hours => ${SESSION_HOURS}))`;

export const SESSION_ENDED = "Your session has ended. Sign in again.";

export interface SessionRow {
  readonly user: Id;
  readonly activeRoles: readonly Id[];
  readonly confirmedRoles: readonly Id[];
  readonly hasGivenFactor: boolean;
  readonly hasFactor: boolean;
  readonly requiredFor: FactorRequirement;
  readonly markedRoles: readonly Id[];
  readonly secondsUnseen: number;
  readonly secondsSinceSignIn: number;
}

/** Undefined if the session has ended. */
export async function readSession(db: Queries, key: string): Promise<SessionRow | undefined> {
  const { user, activeRoles, confirmedRoles, hasGivenFactor, seenAt, startedAt, authenticatedAt } =
    consoleSessions;
  const factors = db.select({ id: secondFactors.id }).from(secondFactors);
  const [row] = await db
    .select({
      user,
      activeRoles,
      confirmedRoles,
      hasGivenFactor,
      hasFactor: exists(factors.where(eq(secondFactors.user, user))).mapWith(Boolean),
      requiredFor: installation.factorRequiredFor,
      markedRoles: installation.markedRoles,
      secondsUnseen: sql`extract(epoch from now() - ${seenAt})`.mapWith(Number),
      secondsSinceSignIn:
        sql`extract(epoch from now() - least(${startedAt}, ${authenticatedAt}))`.mapWith(Number),
    })
    .from(consoleSessions)
    .crossJoin(installation)
    .where(and(eq(consoleSessions.tokenHash, key), isSessionAlive));
  return row;
}

/** A role's owner holds the built-in owner's role. */
export function isFactorRequired(
  policy: Policy,
  user: Id,
  requiredFor: FactorRequirement,
): boolean {
  if (requiredFor !== "built-in-roles") return requiredFor !== "nobody";
  return holdsBuiltInRole(policy, user) || policy.rolesByOwner.of(user).size > 0;
}

export type SignInStage = "give-factor" | "add-factor" | "signed-in";

/** Until it is signed in, a session is no caller. */
export function stageOf(policy: Policy, session: SessionRow): SignInStage {
  if (session.hasFactor) return session.hasGivenFactor ? "signed-in" : "give-factor";
  return isFactorRequired(policy, session.user, session.requiredFor) ? "add-factor" : "signed-in";
}

/** Whether the role is marked, or is a senior of one that is. */
export function asksForFactor(policy: Policy, markedRoles: readonly Id[], role: Id): boolean {
  return markedRoles.some((marked) => includedRoles(policy, role).has(marked));
}

/** Leaves out a role that has been marked, or has gained a marked junior, since its activation. */
export function rolesInForce(policy: Policy, session: SessionRow): Id[] {
  return session.activeRoles.filter(
    (role) =>
      session.confirmedRoles.includes(role) || !asksForFactor(policy, session.markedRoles, role),
  );
}
