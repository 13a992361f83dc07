import { and, eq } from "drizzle-orm";
import { z } from "zod";
import { accessRequests } from "@/db/schema/approvals";
import type { ChangeOf } from "@/lib/engine/model/changes";
import { isoOf, parseInstant } from "@/lib/engine/model/instants";
import { cleanText, isReserved, quote } from "@/lib/engine/model/names";
import { Refusal, refuse } from "@/lib/engine/model/refusal";
import { hasEnded } from "@/lib/engine/model/types";
import type { Id, Instant } from "@/lib/engine/model/types";
import { periodInWords } from "@/lib/engine/model/words";
import type { PolicyAt } from "@/lib/features/views/paging";
import { authorize } from "@/lib/store/actor";
import type { SignedIn } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { onlyRow } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { namedIn } from "@/lib/store/trail-events";
import type { TrailEvent } from "@/lib/store/trail-events";
import { previewAssignment } from "./assignment-preview";
import type { AssignmentPreview } from "./assignment-preview";
import { recordExecution } from "./records";

export type AccessRequest = typeof accessRequests.$inferSelect;

/** A role for a period, as typed. An empty start means at once. */
export const roleRequestSchema = z.object({
  role: z.string(),
  from: z.string(),
  until: z.string(),
});
export type RoleRequest = z.infer<typeof roleRequestSchema>;

interface Asked {
  readonly user: Id;
  readonly role: Id;
  readonly from: Instant | null;
  readonly until: Instant;
}

export function findingsQueryOf({ user, role, from, until }: AccessRequest): Asked {
  return { user, role, from: from && from.getTime(), until: until.getTime() };
}

/** A user has one assignment to a role, so the period joins the one that they have. It never cuts that short. */
export function changeFor({ policy, at }: PolicyAt, asked: Asked): ChangeOf<"assignUser"> {
  const role = policy.roles.find(asked.role) ?? refuse("not-found", "The role has been deleted.");
  const user = policy.users.get(asked.user).name;
  if (hasEnded(asked, at)) refuse("invalid", "The period must end in the future.");
  const names = { op: "assignUser", user, role: role.name } as const;
  const held = policy.assignmentsByUser.of(asked.user).get(role.id);
  if (!held || hasEnded(held, at))
    return { ...names, from: isoOf(asked.from), until: isoOf(asked.until) };

  const start = Math.max(asked.from ?? at, at);
  const heldStart = held.from ?? -Infinity;
  const heldEnd = held.until ?? Infinity;
  const has = `${quote(user)} holds ${quote(role.name)} ${periodInWords(held) || "with no end date"}`;
  if (start >= heldStart && asked.until <= heldEnd)
    refuse("exists", `${has}, which covers that period.`);
  if (start > heldEnd || asked.until < heldStart)
    refuse("invalid", `${has}. A further period must join that one.`);
  return {
    ...names,
    from: isoOf(start < heldStart ? asked.from : held.from),
    until: isoOf(asked.until > heldEnd ? asked.until : held.until),
  };
}

function understand({ policy, at }: PolicyAt, actor: SignedIn, roleRequest: RoleRequest): Asked {
  authorize(policy, actor, "rolebook:request", at, { executed: [] });
  const role =
    policy.roles.match(roleRequest.role) ??
    refuse("not-found", `There is no role ${quote(roleRequest.role)}.`);
  if (isReserved(role.name))
    refuse(
      "invalid",
      "Rolebook's own roles are given by an administrator, and can't be asked for.",
    );
  const from = roleRequest.from ? parseInstant(roleRequest.from, "start") : null;
  const until = parseInstant(roleRequest.until, "end");
  if (from !== null && until <= from) refuse("invalid", "The period must end after it starts.");
  return { user: actor.user, role: role.id, from, until };
}

export function previewRequest(caller: Caller, roleRequest: RoleRequest): AssignmentPreview {
  return previewAssignment(
    caller,
    changeFor(caller, understand(caller, caller.actor, roleRequest)),
  );
}

export function requestEvent(
  { policy }: PolicyAt,
  step: Exclude<AccessRequest["state"], "waiting"> | "made" | "endorsed",
  request: AccessRequest,
): TrailEvent {
  const { user, role, from, until } = findingsQueryOf(request);
  return {
    kind: `request-${step}`,
    user: namedIn(policy.users, user),
    request: { id: request.id, from, until },
    role: { id: role, name: request.roleName },
  };
}

const MAX_WAITING = 20;

export function askForRole(
  { store, actor }: Caller,
  roleRequest: RoleRequest,
  typedReason: string,
): Promise<number> {
  return store.write(actor, async (write) => {
    const asked = understand(write, actor, roleRequest);
    const reason = cleanText(typedReason, "reason") ?? refuse("invalid", "Say why you need it.");
    const { problems } = previewAssignment(write, changeFor(write, asked));
    if (problems.total > 0) throw new Refusal(problems.items);
    const waiting = await write.tx
      .select({ role: accessRequests.role })
      .from(accessRequests)
      .where(and(eq(accessRequests.user, actor.user), eq(accessRequests.state, "waiting")));
    if (waiting.some(({ role }) => role === asked.role))
      refuse(
        "exists",
        "Your earlier request for this role is still waiting. Withdraw it to make another.",
      );
    if (waiting.length >= MAX_WAITING)
      refuse("invalid", `At most ${MAX_WAITING} of your requests can wait at once.`);

    const roleName = write.policy.roles.get(asked.role).name;
    const period = {
      from: asked.from === null ? null : new Date(asked.from),
      until: new Date(asked.until),
    };
    const row = {
      ...asked,
      ...period,
      roleName,
      reason,
      madeAt: new Date(write.at),
      state: "waiting",
    } as const;
    const request = onlyRow(await write.tx.insert(accessRequests).values(row).returning());
    const { id } = request;
    await recordExecution(write, [actor.user], "rolebook:request", {
      type: "rolebook:request",
      id,
    });
    await appendEvent(write, actor, requestEvent(write, "made", request), { reason });
    return id;
  });
}
