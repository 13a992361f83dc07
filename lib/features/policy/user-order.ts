// Lists show people by their full names, so they are sorted by those and not by their logins.
import { inSlices } from "@/lib/base/event-loop";
import { byName } from "@/lib/engine/model/names";
import { eachInSteps, filterInSteps, sortInSteps } from "@/lib/engine/model/steps";
import type { Steps } from "@/lib/engine/model/steps";
import type { Id, User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";

/** Past this many, picking from the whole order is quicker than sorting. */
const MAX_TO_SORT = 2000;

function byShownName(a: User, b: User): number {
  return (
    byName({ name: a.displayName ?? a.name }, { name: b.displayName ?? b.name }) || byName(a, b)
  );
}

interface Order {
  readonly byLogin: readonly User[];
  readonly shown: readonly User[];
}

/** The last order that was worked out. The next is mended from it, as few users will differ. */
let latest: Order = { byLogin: [], shown: [] };

function positionOf(user: User, sorted: readonly User[], from: number): number {
  let low = from;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (byShownName(sorted[middle] as User, user) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The two lists without what they start and end with in common. */
function differingParts(a: readonly User[], b: readonly User[]): [User[], User[]] {
  const shorter = Math.min(a.length, b.length);
  let start = 0;
  while (start < shorter && a[start] === b[start]) start++;
  let end = 0;
  while (end < shorter - start && a[a.length - 1 - end] === b[b.length - 1 - end]) end++;
  return [a.slice(start, a.length - end), b.slice(start, b.length - end)];
}

function* mended(stale: Order, byLogin: readonly User[]): Steps<User[]> {
  const [before, after] = differingParts(stale.byLogin, byLogin);
  const gone = new Set<User>();
  yield* eachInSteps(before, (user) => gone.add(user));
  const changed = yield* filterInSteps(after, (user) => !gone.delete(user));
  const kept = yield* filterInSteps(stale.shown, (user) => !gone.has(user));
  const order: User[] = [];
  let taken = 0;
  yield* eachInSteps(yield* sortInSteps(changed, byShownName), (user) => {
    const position = positionOf(user, kept, taken);
    while (taken < position) order.push(kept[taken++] as User);
    order.push(user);
  });
  return order.concat(kept.slice(taken));
}

/** All users, or those with these ids, by the name that a list shows. */
export async function usersInOrder(
  policy: Policy,
  among?: ReadonlySet<Id>,
): Promise<readonly User[]> {
  if (among && among.size <= MAX_TO_SORT)
    return [...among].map((id) => policy.users.get(id)).sort(byShownName);
  const byLogin = policy.users.sorted();
  const shown = latest.byLogin === byLogin ? latest.shown : await inSlices(mended(latest, byLogin));
  latest = { byLogin, shown };
  return among ? inSlices(filterInSteps(shown, ({ id }) => among.has(id))) : shown;
}
