import { z } from "zod";
import { holdingsOf } from "@/lib/engine/decisions/hierarchy";
import { isForUnits, isImplied } from "@/lib/engine/model/built-ins";
import { byName, foldCase, isReserved, normalizeName } from "@/lib/engine/model/names";
import type { Id, Ref, User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { ancestryOf } from "@/lib/engine/state/unit-tree";
import { searchFor } from "@/lib/features/views/paging";
import { catalogueOf, truncate } from "@/lib/features/views/refs";
import type { Truncated } from "@/lib/features/views/refs";
import { authorize } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";

export const lookupSchema = z.object({
  kind: z.enum(["user", "role", "transaction", "rule", "unit"]),
  search: z.string(),
  builtIns: z.boolean().optional(),
  /** Only the transactions of this role. */
  heldBy: z.number().optional(),
  /** Search the objects that transactions bind, instead of the transactions. */
  objects: z.boolean().optional(),
  /** Search the policy as of this instant. */
  at: z.string().optional(),
});
export type Lookup = z.infer<typeof lookupSchema>;

export interface Choice extends Ref {
  readonly detail: string | null;
}

const MAX_CHOICES = 40;

/** A picker shows these, so it finds a person by them. Not everyone who picks may read emails. */
function textsOf({ name, displayName, title, department }: User): (string | null)[] {
  return [name, displayName, title, department];
}

function detailOf(item: object): string | null {
  if ("displayName" in item)
    return (
      textsOf(item as User)
        .slice(1)
        .filter(Boolean)
        .join(" · ") || null
    );
  return (Reflect.get(item, "description") ?? null) as string | null;
}

/** "North > Leeds", for a unit below Leeds. Null at the top. */
function whereIs(policy: Policy, unit: Id): string | null {
  const above = ancestryOf(policy, unit).slice(1).reverse();
  return above.map((id) => policy.units.get(id).name).join(" > ") || null;
}

function objectsOf(policy: Policy): { id: number; name: string }[] {
  const names = new Set(
    policy.transactions.all().flatMap(({ access }) => access.map(({ object }) => object)),
  );
  return [...names].map((name, id) => ({ id, name })).sort(byName);
}

/**
 * Searches the whole policy. An exact match comes first, so that even a name made of common letters
 * can be found.
 */
export function lookUp(
  policy: Policy,
  { kind, search, builtIns, heldBy, objects }: Lookup,
  isOffered?: (id: Id) => boolean,
): Truncated<Choice> {
  const matches = searchFor(search);
  const held = heldBy === undefined ? undefined : holdingsOf(policy, heldBy);
  const typed = foldCase(normalizeName(search));
  const ranks: { id: number; name: string }[][] = [[], [], [], []];
  for (const item of objects ? objectsOf(policy) : catalogueOf(policy, kind).sorted()) {
    const reserved = isReserved(item.name);
    if (held ? !held.has(item.id) : reserved && !builtIns) continue;
    if ((reserved && isImplied(item.name)) || isOffered?.(item.id) === false) continue;
    if (reserved && !policy.hasUnits && isForUnits(item.name)) continue;
    if (!matches(...(kind === "user" ? textsOf(item as User) : [item.name]))) continue;
    const name = typed && foldCase(item.name);
    ranks[reserved ? 3 : typed && name === typed ? 0 : name.startsWith(typed) ? 1 : 2]?.push(item);
  }
  const { items, total } = truncate(ranks.flat(), MAX_CHOICES);
  return {
    items: items.map((item) => ({
      kind,
      id: item.id,
      name: item.name,
      detail: kind === "unit" ? whereIs(policy, item.id) : detailOf(item),
    })),
    total,
  };
}

export function lookUpRequestable(
  { policy, actor, at }: Caller,
  search: string,
  kind: "role" | "unit",
): Truncated<Choice> {
  authorize(policy, actor, "rolebook:request", at, { executed: [] });
  return lookUp(policy, { kind, search });
}

/** The people whom an owner could add to their role. */
export function lookUpCandidates(
  { policy, actor, at }: Caller,
  role: Id,
  search: string,
): Truncated<Choice> {
  authorize(policy, actor, "rolebook:manage-members", at, { role });
  return lookUp(policy, { kind: "user", search }, (id) => {
    const { enabled, service } = policy.users.get(id);
    // Someone who holds the role at one unit may still be given it at another.
    const holds = policy.findAssignment({ user: id, role, unit: null }) !== undefined;
    return enabled && !service && id !== actor.user && !holds;
  });
}
