// Write hooks, so that every preview of a leaving says what it leaves undone.
import type { Queries } from "@/db/connection";
import { plural } from "@/lib/base/plural";
import type { Outcome } from "@/lib/engine/changes/apply";
import { leaversIn } from "@/lib/engine/changes/leavers";
import { nameInWords } from "@/lib/engine/model/built-ins";
import { leaverIn } from "@/lib/engine/model/facts";
import { groupedBy } from "@/lib/engine/model/grouping";
import { quote } from "@/lib/engine/model/names";
import { hasLeft, isActive } from "@/lib/engine/model/types";
import type { Effect, Id } from "@/lib/engine/model/types";
import { assignmentGivenBy } from "@/lib/engine/validation/lifted-restrictions";
import { abbreviatedList } from "@/lib/features/files/source/remedies";
import type { Version } from "@/lib/store/store";
import { countWaitingItems, isWaitingFor, sumOfItems } from "./duties";
import type { WaitingItems } from "./duties";

const MAX_PEOPLE = 10;
const MAX_NAMES = 10;

function plannedLeaverIn({ kind, before, after }: Effect): Id | undefined {
  if (kind !== "user" || !before || !after) return undefined;
  return after.leavesAt !== null && after.leavesAt !== before.leavesAt ? after.id : undefined;
}

/** The users whom the change offboards, disables, deletes or gives a leaving date. */
function goingIn(outcome: Outcome): Set<Id> {
  const going = outcome.effects.flatMap(
    (effect) => leaverIn(effect) ?? plannedLeaverIn(effect) ?? [],
  );
  // Offboarding someone who is disabled, and holds nothing, alters only the roles that they own.
  const disowned = outcome.effects
    .flatMap(
      ({ kind, before, after }) =>
        (kind === "role" && after?.owner === null && before?.owner) || [],
    )
    .filter((owner) => !isActive(outcome.before.users.get(owner), outcome.at));
  return new Set([...going, ...disowned, ...leaversIn(outcome)]);
}

/** A sentence for each of the first few people, and one for the rest. */
function perPerson<Item>(
  { before, after }: Outcome,
  byUser: ReadonlyMap<Id, readonly Item[]>,
  sentence: (who: string, items: readonly Item[], user: Id) => string,
  rest: (people: string, items: Item[]) => string,
): string[] {
  const all = [...byUser];
  const sentences = all
    .slice(0, MAX_PEOPLE)
    .map(([id, items]) =>
      sentence(nameInWords(after.users.find(id) ?? before.users.get(id)), items, id),
    );
  const others = all.slice(MAX_PEOPLE);
  if (others.length === 0) return sentences;
  const people = plural(others.length, "more person", "more people");
  return [
    ...sentences,
    rest(
      people,
      others.flatMap(([, items]) => items),
    ),
  ];
}

export function ownerNotices(_version: Version, outcome: Outcome): string[] {
  const { before, after, at } = outcome;
  const owned = [...goingIn(outcome)].flatMap((user) => {
    const ids = [before, after].flatMap((policy) => [...policy.rolesByOwner.of(user).keys()]);
    return after.roles
      .sortedAmong(new Set(ids))
      .filter(({ owner }) => owner === null || owner === user)
      .map((role) => [user, role] as const);
  });
  return perPerson(
    outcome,
    groupedBy(owned),
    (who, roles, user) => {
      const names = abbreviatedList(
        roles.map(({ name }) => quote(name)),
        MAX_NAMES,
      );
      const lose = plural(roles.length, "role loses its", "roles lose their");
      if (roles.every(({ owner }) => owner === null)) return `${lose} owner, ${who}: ${names}.`;
      const isLater = isActive(after.users.find(user), at);
      return `${lose} owner ${isLater ? `when ${who} leaves` : `while ${who} is disabled`}: ${names}.`;
    },
    (people, roles) => `The same goes for ${plural(roles.length, "role")} of ${people}.`,
  );
}

function waitingInWords(outcome: Outcome, waiting: readonly WaitingItems[]): string[] {
  return perPerson(
    outcome,
    groupedBy(waiting.map((each) => [each.reviewer, each] as const)),
    (who, theirs, user) => {
      const names = abbreviatedList(
        theirs.map(({ reviewName }) => quote(reviewName)),
        MAX_NAMES,
      );
      const wait = `${plural(sumOfItems(theirs), "review item waits", "review items wait")} for ${who}, in ${names}.`;
      return isActive(outcome.after.users.find(user), outcome.at)
        ? `${wait} What they leave undecided will need another reviewer.`
        : `${wait} An auditor can choose another reviewer.`;
    },
    (people, theirs) =>
      `${plural(sumOfItems(theirs), "review item waits", "review items wait")} for ${people}.`,
  );
}

export async function reviewNotices(
  _version: Version,
  outcome: Outcome,
  db: Queries,
): Promise<string[]> {
  const going = [...goingIn(outcome)];
  if (going.length === 0) return [];
  return waitingInWords(outcome, await countWaitingItems(db, isWaitingFor(db, going)));
}

/** Says so where a leaving date cuts short, or voids, what the change gives. */
export function leavingDateNotices(_version: Version, outcome: Outcome): string[] {
  const { after, at } = outcome;
  const limited = outcome.effects.flatMap((effect) => {
    const given = assignmentGivenBy(effect, outcome);
    const isEnabled =
      effect.kind === "user" && effect.before?.enabled === false && effect.after?.enabled;
    const user = given ? after.users.get(given.user) : isEnabled ? effect.after : null;
    return user && (user.leavesAt ?? Infinity) < (given?.until ?? Infinity)
      ? [[user.id, user] as const]
      : [];
  });
  return perPerson(
    outcome,
    groupedBy(limited),
    (who, [user]) =>
      hasLeft(user, at)
        ? `${who} has left, and gets nothing by this unless their leaving date is cleared.`
        : `${who} has a leaving date, and loses all access then.`,
    (people) => `The same goes for ${people} with a leaving date.`,
  );
}
