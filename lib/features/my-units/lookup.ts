import { z } from "zod";
import type { Id } from "@/lib/engine/model/types";
import { unitsWithin } from "@/lib/engine/state/unit-tree";
import { lookUp } from "@/lib/features/policy/lookup";
import type { Choice } from "@/lib/features/policy/lookup";
import type { Truncated } from "@/lib/features/views/refs";
import { unitsOf } from "@/lib/store/actor";
import type { Acting } from "@/lib/store/actor";

export const unitLookupSchema = z.strictObject({
  kind: z.enum(["user", "role", "unit"]),
  search: z.string(),
  /** To assign, only what they could assign is offered. */
  purpose: z.enum(["assign", "filter"]),
});
export type UnitLookup = z.infer<typeof unitLookupSchema>;

/** What a unit administrator's pickers search. It never depends on who holds what. */
export async function lookUpInMyUnits(
  acting: Acting,
  { kind, search, purpose }: UnitLookup,
): Promise<Truncated<Choice>> {
  const { policy, actor } = acting;
  const isFilter = purpose === "filter";
  const tops = unitsOf(acting, isFilter ? "rolebook:read-unit" : "rolebook:manage-unit");
  const units = unitsWithin(policy, kind === "unit" ? tops : []);
  function isOffered(id: Id): boolean {
    if (kind === "unit") return units.has(id);
    if (kind === "role") return isFilter || policy.roles.get(id).delegable;
    const { enabled, service } = policy.users.get(id);
    return !service && (isFilter || (enabled && id !== actor.user));
  }
  return lookUp(policy, { kind, search }, isOffered);
}
