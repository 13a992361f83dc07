import { eq } from "drizzle-orm";
import { among } from "../../db/bulk";
import { directoryUsers, groupMembers, groups } from "../../db/schema/directory";
import { addPerson, deletePerson, personOf, updatePerson } from "../directory/people";
import type { Person, PersonState } from "../directory/people";
import { isEmail } from "../engine/names";
import { refuse } from "../engine/refusal";
import { toId } from "../views/paging";
import { USER } from "./attributes";
import type { Resource } from "./attributes";
import { linksBy, metaOf } from "./endpoint";
import type { Endpoint } from "./endpoint";
import { reject } from "./errors";
import { demandedOf } from "./filter";

interface SentUser {
  readonly userName?: string;
  readonly externalId?: string;
  readonly active?: boolean;
  readonly displayName?: string;
  readonly name?: Partial<Record<string, string>>;
  readonly emails?: readonly { value?: string; type?: string; primary?: boolean }[];
}

/** Someone whom an administrator has enabled again is active, or the directory would see nothing to put right. */
const isActive = ({ user, listing }: Person): boolean => user.enabled || listing?.active === true;

function stateOf(
  { userName, externalId, active, displayName, name, emails }: SentUser,
  old: Person | null,
): PersonState {
  const usable = emails?.filter(({ value }) => isEmail(value ?? ""));
  const email = usable?.find(({ primary }) => primary) ?? usable?.find(({ type }) => type === "work") ?? usable?.[0];
  return {
    name: userName ?? reject("invalidValue", "userName is required."),
    externalId: externalId || null,
    // Leaving it out enables nobody.
    active: active ?? (!old?.listing || isActive(old)),
    displayName:
      displayName || name?.formatted || [name?.givenName, name?.familyName].filter(Boolean).join(" ") || null,
    email: email?.value ?? null,
    details: { displayName, name, emails },
  };
}

function resourceOf(person: Person, links?: Resource[]): Resource {
  const { user, listing } = person;
  const emails = user.email ? [{ value: user.email, type: "work", primary: true }] : undefined;
  return {
    id: String(user.id),
    externalId: listing?.externalId ?? undefined,
    userName: user.name,
    ...(listing?.details ?? { displayName: user.displayName ?? undefined, emails }),
    active: isActive(person),
    groups: links,
    meta: metaOf(USER, listing),
  };
}

/** Every person in the policy is a user here, so that a directory takes over those who were imported before it. */
export const USERS: Endpoint<Person> = {
  schema: USER,
  links: "groups",

  async find({ tx, policy }, id) {
    return (await personOf(tx, policy.users.find(toId(id) ?? 0))) ?? refuse("not-found", "There is no such user.");
  },

  async candidates({ tx, policy: { users } }, filter) {
    const [name, id, externalId] = ["userName", "id", "externalId"].map((attribute) => demandedOf(filter, attribute));
    if (name !== undefined || id !== undefined) {
      const person = await personOf(tx, name === undefined ? users.find(toId(id) ?? 0) : users.match(name));
      return person ? [person] : [];
    }
    const isWanted = externalId === undefined ? undefined : eq(directoryUsers.externalId, externalId);
    const listings = new Map((await tx.select().from(directoryUsers).where(isWanted)).map((row) => [row.user, row]));
    return (isWanted ? [...listings.keys()].flatMap((user) => users.find(user) ?? []) : users.all())
      .map((user) => ({ user, listing: listings.get(user.id) }))
      .filter(({ user, listing }) => !user.service && !listing?.deleted)
      .sort((a, b) => a.user.id - b.user.id);
  },

  async show({ tx }, people, withLinks) {
    if (!withLinks) return people.map((person) => resourceOf(person));
    const links = linksBy(
      await tx
        .select({ of: groupMembers.user, value: groups.id, display: groups.name })
        .from(groupMembers)
        .innerJoin(groups, eq(groups.id, groupMembers.group))
        .where(
          among(
            groupMembers.user,
            people.map(({ user }) => user.id),
          ),
        )
        .orderBy(groups.nameKey),
    );
    return people.map((person) => resourceOf(person, links.get(person.user.id) ?? []));
  },

  save(turn, actor, old, resource) {
    const state = stateOf(resource, old);
    return old ? updatePerson(turn, actor, old, state) : addPerson(turn, actor, state);
  },

  revokes: "active",
  revocationIn: (current, { active }) => (active === false && current.active ? { ...current, active } : null),

  remove: deletePerson,
};
