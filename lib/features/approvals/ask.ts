import { and, eq } from "drizzle-orm";
import { z } from "zod";
import { accessRequests } from "@/db/schema/approvals";
import type { AssignmentKey } from "@/lib/engine/facts/keys";
import type { FieldFor, KeyField } from "@/lib/engine/facts/kinds";
import type { ChangeOf } from "@/lib/engine/model/changes";
import { accountFor } from "@/lib/engine/model/exhaustive";
import { isoOf, parseInstant } from "@/lib/engine/model/instants";
import { cleanText, isReserved, quote } from "@/lib/engine/model/names";
import { Refusal, refuse } from "@/lib/engine/model/refusal";
import { hasEnded } from "@/lib/engine/model/types";
import type { Instant } from "@/lib/engine/model/types";
import { periodInWords } from "@/lib/engine/model/words";
import type { PolicyAt } from "@/lib/features/views/paging";
import { authorize } from "@/lib/store/actor";
import type { SignedIn } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { onlyRow } from "@/lib/store/store";
import { fromRequest } from "./approval";
import type { AccessRequest } from "./approval";
import { previewAssignment } from "./assignment-preview";
import type { AssignmentPreview } from "./assignment-preview";
import { recordSubmission } from "./steps";

/**
 * A role for a period, as typed. An empty start means at once, an empty end means for good, and no
 * unit means everywhere.
 */
export const roleRequestSchema = z.object({
  role: z.string(),
  unit: z.string().optional(),
  from: z.string(),
  until: z.string(),
});
export type RoleRequest = z.infer<typeof roleRequestSchema>;

interface RequestedAssignment extends AssignmentKey {
  readonly from: Instant | null;
  readonly until: Instant | null;
}

export function requestedAssignment({
  user,
  role,
  unit,
  from,
  until,
}: AccessRequest): RequestedAssignment {
  return { user, role, unit, from: from && from.getTime(), until: until && until.getTime() };
}

// A request sets the period alone. A change that leaves a restriction out leaves it as it was.
accountFor<FieldFor<"assignment", "period"> | KeyField<"assignment">>({
  user: "the requester",
  role: "the one asked for",
  unit: "the one asked for",
  from: "the earlier of the two starts",
  until: "the later of the two ends",
});

/** A user has one assignment to a role at a unit, so a request extends it, and never shortens it. */
export function changeFor(
  { policy, at }: PolicyAt,
  requested: RequestedAssignment,
): ChangeOf<"assignUser"> {
  const role =
    policy.roles.find(requested.role) ?? refuse("not-found", "The role has been deleted.");
  const unit =
    requested.unit === null
      ? undefined
      : (policy.units.find(requested.unit) ?? refuse("not-found", "The unit has been deleted."));
  const user = policy.users.get(requested.user).name;
  if (hasEnded(requested, at)) refuse("invalid", "The period must end in the future.");
  const names = { op: "assignUser", user, role: role.name, unit: unit?.name } as const;
  const current = policy.findAssignment(requested);
  if (!current || hasEnded(current, at))
    return { ...names, from: isoOf(requested.from), until: isoOf(requested.until) };

  const start = Math.max(requested.from ?? at, at);
  const end = requested.until ?? Infinity;
  const currentStart = current.from ?? -Infinity;
  const currentEnd = current.until ?? Infinity;
  const where = unit ? ` at ${quote(unit.name)}` : "";
  const has = `${quote(user)} holds ${quote(role.name)}${where} ${periodInWords(current) || "with no end date"}`;
  if (start >= currentStart && end <= currentEnd)
    refuse("exists", `${has}, which covers that period.`);
  if (start > currentEnd || end < currentStart)
    refuse("invalid", `${has}. A further period must join that one.`);
  return {
    ...names,
    from: isoOf(start < currentStart ? requested.from : current.from),
    until: isoOf(end > currentEnd ? requested.until : current.until),
  };
}

function parseRequest(
  { policy, at }: PolicyAt,
  actor: SignedIn,
  roleRequest: RoleRequest,
): RequestedAssignment {
  authorize(policy, actor, "rolebook:request", at, { executed: [] });
  const role =
    policy.roles.match(roleRequest.role) ??
    refuse("not-found", `There is no role ${quote(roleRequest.role)}.`);
  if (isReserved(role.name))
    refuse(
      "invalid",
      "Rolebook's own roles are given by an administrator, and can't be asked for.",
    );
  const unit = roleRequest.unit
    ? (policy.units.match(roleRequest.unit)?.id ??
      refuse("not-found", `There is no unit ${quote(roleRequest.unit)}.`))
    : null;
  const from = roleRequest.from ? parseInstant(roleRequest.from, "start") : null;
  const until = roleRequest.until ? parseInstant(roleRequest.until, "end") : null;
  if (from !== null && until !== null && until <= from)
    refuse("invalid", "The period must end after it starts.");
  return { user: actor.user, role: role.id, unit, from, until };
}

export function previewRequest(caller: Caller, roleRequest: RoleRequest): AssignmentPreview {
  return previewAssignment(
    caller,
    changeFor(caller, parseRequest(caller, caller.actor, roleRequest)),
  );
}

const MAX_WAITING = 20;

export function askForRole(
  { store, actor }: Caller,
  roleRequest: RoleRequest,
  typedReason: string,
): Promise<number> {
  return store.write(actor, async (write) => {
    const requested = parseRequest(write, actor, roleRequest);
    const reason = cleanText(typedReason, "reason") ?? refuse("invalid", "Say why you need it.");
    const { problems } = previewAssignment(write, changeFor(write, requested));
    if (problems.total > 0) throw new Refusal(problems.items);
    const waiting = await write.tx
      .select({ role: accessRequests.role, unit: accessRequests.unit })
      .from(accessRequests)
      .where(and(eq(accessRequests.user, actor.user), eq(accessRequests.state, "waiting")));
    if (waiting.some(({ role, unit }) => role === requested.role && unit === requested.unit))
      refuse(
        "exists",
        "Your earlier request for this role is still waiting. Withdraw it to make another.",
      );
    if (waiting.length >= MAX_WAITING)
      refuse("invalid", `At most ${MAX_WAITING} of your requests can wait at once.`);

    const roleName = write.policy.roles.get(requested.role).name;
    const period = {
      from: requested.from === null ? null : new Date(requested.from),
      until: requested.until === null ? null : new Date(requested.until),
    };
    const row = {
      ...requested,
      ...period,
      roleName,
      unitName: write.policy.units.refOrNull(requested.unit)?.name,
      reason,
      madeAt: new Date(write.at),
      state: "waiting",
    } as const;
    const request = onlyRow(await write.tx.insert(accessRequests).values(row).returning());
    await recordSubmission(write, actor, fromRequest(request), reason);
    return request.id;
  });
}
