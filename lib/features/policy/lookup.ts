import { z } from "zod";
import { inSlices } from "@/lib/base/event-loop";
import { holdingsOf } from "@/lib/engine/decisions/hierarchy";
import { isForUnits, isImplied } from "@/lib/engine/model/built-ins";
import { byName, foldCase, isReserved, toNameKey } from "@/lib/engine/model/names";
import { eachInSteps, flatMapInSteps, sortInSteps } from "@/lib/engine/model/steps";
import type { Steps } from "@/lib/engine/model/steps";
import { isActive } from "@/lib/engine/model/types";
import type { Id, Ref, User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { ancestryOf } from "@/lib/engine/state/unit-tree";
import { filterInSlices, searchFor } from "@/lib/features/views/paging";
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
  /** Also search what has been deleted. */
  deleted: z.boolean().optional(),
});
export type Lookup = z.infer<typeof lookupSchema>;

export interface Choice extends Ref {
  readonly detail: string | null;
}

type Named = Pick<Ref, "id" | "name"> & { readonly displayName?: string | null };

const MAX_CHOICES = 40;

interface Search extends Lookup {
  /** Set only for a caller who may read the policy. No other may learn someone's email. */
  readonly withEmails?: boolean;
  /** What has been deleted, to offer after the rest. */
  readonly gone?: Iterable<Ref>;
}

function detailsOf({ title, department, email }: User, withEmails = false): (string | null)[] {
  return [title, department, withEmails ? email : null];
}

function detailOf(item: object, withEmails?: boolean): string | null {
  if ("displayName" in item)
    return (
      detailsOf(item as User, withEmails)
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

function* objectsOf(policy: Policy): Steps<Named[]> {
  const names = yield* flatMapInSteps(policy.transactions.all(), ({ access }) =>
    access.map(({ object }) => object),
  );
  return yield* sortInSteps(
    [...new Set(names)].map((name, id) => ({ id, name })),
    byName,
  );
}

/** 0 for the very name, 1 for a name or full name that starts with what was typed, or else 2. */
function closenessOf({ name, displayName }: Named, typed: string): number {
  if (!typed) return 1;
  const folded = foldCase(name);
  if (folded === typed) return 0;
  return folded.startsWith(typed) || foldCase(displayName ?? "").startsWith(typed) ? 1 : 2;
}

/**
 * Searches the whole policy. An exact match comes first, so that even a name made of common letters
 * can be found.
 */
export async function lookUp(
  policy: Policy,
  { kind, search, builtIns, heldBy, objects, withEmails, gone = [] }: Search,
  isOffered?: (id: Id) => boolean,
): Promise<Truncated<Choice>> {
  const matches = searchFor(search);
  const held = heldBy === undefined ? undefined : holdingsOf(policy, heldBy);
  const typed = toNameKey(search);
  const ranks: Named[][] = [[], [], [], []];
  function rank(item: Named): void {
    const reserved = isReserved(item.name);
    if (held ? !held.has(item.id) : reserved && !builtIns) return;
    if ((reserved && isImplied(item.name)) || isOffered?.(item.id) === false) return;
    if (reserved && !policy.hasUnits && isForUnits(item.name)) return;
    const details = kind === "user" ? detailsOf(item as User, withEmails) : [];
    if (!matches(item.name, item.displayName ?? null, ...details)) return;
    ranks[reserved ? 3 : closenessOf(item, typed)]?.push(item);
  }
  const all = objects ? await inSlices(objectsOf(policy)) : catalogueOf(policy, kind).sorted();
  await inSlices(eachInSteps(all, rank));
  const deleted = await filterInSlices(
    gone,
    (ref) => ref.kind === kind && matches(ref.name, ref.displayName ?? null),
  );
  const { items, total } = truncate([...ranks, deleted].flat(), MAX_CHOICES);
  const describe = (item: Named): string | null =>
    kind === "unit" ? whereIs(policy, item.id) : detailOf(item, withEmails);
  return {
    items: items.map((item) => ({
      kind,
      id: item.id,
      name: item.name,
      ...(item.displayName && { displayName: item.displayName }),
      detail: objects || policy.has(item.id) ? describe(item) : "Deleted",
    })),
    total,
  };
}

/** The people whom an owner could add to their role. */
export async function lookUpCandidates(
  { policy, actor, at }: Caller,
  role: Id,
  search: string,
): Promise<Truncated<Choice>> {
  authorize(policy, actor, "rolebook:manage-members", at, { role });
  return lookUp(policy, { kind: "user", search }, (id) => {
    const user = policy.users.get(id);
    // Someone who holds the role at one unit may still be given it at another.
    const holds = policy.findAssignment({ user: id, role, unit: null }) !== undefined;
    return isActive(user, at) && !user.service && id !== actor.user && !holds;
  });
}
