// Turns what tables say of people into changes. What is unclear is left as it was, and said.
import { plural } from "@/lib/base/plural";
import type { ChangeOf } from "@/lib/engine/model/changes";
import { cleanName, quote, toNameKey } from "@/lib/engine/model/names";
import { isRefusal } from "@/lib/engine/model/refusal";
import type { Policy } from "@/lib/engine/state/policy";
import { abbreviatedList } from "./source/remedies";
import type { Reading } from "./source/statements";
import { PERSON_DETAILS } from "./tables/kinds";
import type { PersonDetail } from "./tables/kinds";

interface Person {
  readonly name: string;
  readonly email?: string | null;
  readonly displayName?: string | null;
}

/** Everyone who could be a manager once the files are imported, by the key of their name. */
function peopleAfter(policy: Policy, readings: readonly Reading[]): Map<string, Person> {
  const people = new Map<string, Person>();
  for (const user of policy.users.all()) if (!user.service) people.set(toNameKey(user.name), user);
  for (const { change } of readings.flatMap(({ statements }) => statements)) {
    if (change.op !== "addUser") continue;
    const old = people.get(toNameKey(change.user));
    const { email = old?.email, displayName = old?.displayName } = change;
    people.set(toNameKey(change.user), { name: old?.name ?? change.user, email, displayName });
  }
  return people;
}

/** Finds the one person whom a text names. If it could mean two, it names nobody. */
function personFinder(
  people: ReadonlyMap<string, Person>,
  readings: readonly Reading[],
): (text: string) => Person | undefined {
  const known = new Map<string, Person | "several">();
  function note(text: string | null | undefined, person: Person | undefined): void {
    if (!text || !person) return;
    const key = toNameKey(text);
    known.set(key, (known.get(key) ?? person) === person ? person : "several");
  }
  for (const person of people.values())
    for (const text of [person.name, person.email, person.displayName]) note(text, person);
  for (const { user, keys } of readings.flatMap((reading) => reading.people ?? []))
    for (const text of keys) note(text, people.get(toNameKey(user)));
  return (text) => {
    const found = known.get(toNameKey(text));
    return found === "several" ? undefined : found;
  };
}

function isStorable(text: string): boolean {
  try {
    return cleanName(text, "detail") !== "";
  } catch (error) {
    if (isRefusal(error)) return false;
    throw error;
  }
}

/** The users for whom a policy file states this detail. A table does not overrule that. */
function statedElsewhere(readings: readonly Reading[], detail: PersonDetail): Set<string> {
  return new Set(
    readings.flatMap(({ statements }) =>
      statements.flatMap(({ change }) =>
        change.op === "addUser" && change[detail] !== undefined ? toNameKey(change.user) : [],
      ),
    ),
  );
}

export function describePeople(
  policy: Policy,
  readings: readonly Reading[],
): { changes: ChangeOf<"updateUser">[]; notices: string[] } {
  const rows = readings.flatMap((reading) => reading.people ?? []);
  if (rows.length === 0) return { changes: [], notices: [] };
  const people = peopleAfter(policy, readings);
  const find = personFinder(people, readings);
  const changes = new Map<string, ChangeOf<"updateUser">>();
  const unclear: string[] = [];
  const unmatched = new Set<string>();
  const byFullName = new Set<string>();

  function managerNamed(text: string): string | undefined {
    const person = find(text);
    if (!person) unmatched.add(text);
    else if (
      toNameKey(text) !== toNameKey(person.name) &&
      toNameKey(text) === toNameKey(person.displayName ?? "")
    )
      byFullName.add(`${quote(text)} is ${quote(person.name)}`);
    return person?.name;
  }

  for (const detail of PERSON_DETAILS) {
    const stated = statedElsewhere(readings, detail);
    // Null where the rows disagree, or hold what can't be stored.
    const said = new Map<string, string | null>();
    for (const { user, [detail]: text } of rows) {
      const key = toNameKey(user);
      if (text === undefined || stated.has(key)) continue;
      const value = detail === "manager" ? managerNamed(text) : text;
      if (value === undefined) continue;
      const first = said.has(key) ? said.get(key) : value;
      said.set(
        key,
        first && toNameKey(first) === toNameKey(value) && isStorable(value) ? first : null,
      );
    }
    for (const [key, value] of said) {
      const user = people.get(key)?.name ?? key;
      if (value === null) unclear.push(`the ${detail} of ${quote(user)}`);
      // Exports make the head of the organisation their own manager.
      else if (detail !== "manager" || toNameKey(value) !== key)
        changes.set(key, { ...changes.get(key), op: "updateUser", user, [detail]: value });
    }
  }

  const notices = [
    unmatched.size > 0 &&
      `${plural(unmatched.size, "manager matches", "managers match")} no user, or more than one, and ${unmatched.size === 1 ? "was" : "were"} not set: ${abbreviatedList([...unmatched].map(quote), 5)}.`,
    byFullName.size > 0 &&
      `Managers were matched by a full name that only one user has: ${abbreviatedList([...byFullName], 5)}.`,
    unclear.length > 0 &&
      `These were not set, because rows disagree or the text is too long or has a line break: ${abbreviatedList(unclear, 5)}.`,
  ];
  return { changes: [...changes.values()], notices: notices.filter((notice) => notice !== false) };
}
