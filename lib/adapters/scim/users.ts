import { isDeepStrictEqual } from "node:util";
import { eq, sql } from "drizzle-orm";
import { among } from "@/db/bulk";
import { directoryUsers, groupMembers, groups } from "@/db/schema/directory";
import { yieldingToEventLoop } from "@/lib/base/event-loop";
import { isEmail } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import type { Policy } from "@/lib/engine/state/policy";
import { addPerson, deletePerson, personOf, updatePerson } from "@/lib/features/directory/people";
import type { Person, PersonState } from "@/lib/features/directory/people";
import { toId } from "@/lib/features/views/paging";
import { USER } from "./attributes";
import type { Resource } from "./attributes";
import { linksBy, metaOf } from "./endpoint";
import type { Endpoint } from "./endpoint";
import { reject, rejectionOf } from "./errors";
import { demandedOf } from "./filter";
import { isAboutJob, jobAttributesOf, jobUpdateOf } from "./job";
import type { JobUpdate } from "./job";
import type { Operation } from "./operations";
import { patched, singleValueOf, withOnePrimary } from "./patch";

interface SentUser {
  readonly userName?: string;
  readonly externalId?: string;
  readonly active?: boolean;
  readonly displayName?: string;
  readonly name?: Partial<Record<string, string>>;
  readonly emails?: readonly { value?: string; type?: string; primary?: boolean }[];
}

/**
 * A user whom an administrator has enabled again is reported as active. Otherwise the directory
 * would see nothing to correct.
 */
const isActive = ({ user, listing }: Person): boolean => user.enabled || listing?.active === true;

function stateOf(
  { userName, externalId, active, displayName, name, emails }: SentUser,
  { job, sent, awaitedManager }: JobUpdate,
  old: Person | null,
): PersonState {
  const usable = emails?.filter(({ value }) => isEmail(value ?? ""));
  const email =
    usable?.find(({ primary }) => primary) ??
    usable?.find(({ type }) => type === "work") ??
    usable?.[0];
  return {
    name: userName ?? reject("invalidValue", "userName is required."),
    externalId: externalId || null,
    // Omitting `active` enables nobody.
    active: active ?? (!old?.listing || isActive(old)),
    displayName:
      displayName ||
      name?.formatted ||
      [name?.givenName, name?.familyName].filter(Boolean).join(" ") ||
      null,
    email: email?.value ?? null,
    details: { displayName, name, emails, ...sent },
    job,
    awaitedManager,
  };
}

function detailsOf({ user, listing }: Person): Resource {
  const emails = user.email ? [{ value: user.email, type: "work", primary: true }] : undefined;
  const details = listing?.details ?? { displayName: user.displayName ?? undefined, emails };
  // Earlier releases stored several primary addresses, and used the first.
  return Array.isArray(details.emails)
    ? { ...details, emails: withOnePrimary(details.emails as Resource[]) }
    : details;
}

/** The last thing that the operations clearly say about `active`. */
async function activeIn(operations: readonly Operation[]): Promise<boolean | undefined> {
  let active: boolean | undefined;
  for await (const operation of yieldingToEventLoop(
    operations.filter(({ attribute }) => attribute.name === "active"),
  ))
    rejectionOf(() => (active = (singleValueOf(operation) as boolean | undefined) ?? active));
  return active;
}

/**
 * A request that changes nothing leaves `meta.lastModified` alone. A deactivation is always carried
 * out.
 */
function isUnchanged(
  policy: Policy,
  { user, listing }: Person,
  { name, displayName, email, job, ...state }: PersonState,
): boolean {
  const { title, department } = user;
  const held = { title, department, manager: policy.users.find(user.manager ?? 0)?.name ?? null };
  return (
    isDeepStrictEqual({ ...held, ...job }, held) &&
    user.enabled &&
    state.active &&
    isDeepStrictEqual([name, displayName, email], [user.name, user.displayName, user.email]) &&
    isDeepStrictEqual(JSON.parse(JSON.stringify(state)), {
      externalId: listing?.externalId,
      active: listing?.active,
      details: listing?.details,
      awaitedManager: listing?.awaitedManager,
    })
  );
}

function resourceOf(policy: Policy, person: Person, links?: Resource[]): Resource {
  const { user, listing } = person;
  return {
    id: String(user.id),
    externalId: listing?.externalId ?? undefined,
    userName: user.name,
    ...detailsOf(person),
    ...jobAttributesOf(policy, person),
    active: isActive(person),
    groups: links,
    meta: metaOf(USER, listing),
  };
}

/**
 * Every person in the policy is a user here, so that a directory takes over those who were imported
 * before it.
 */
export const USERS: Endpoint<Person> = {
  schema: USER,
  links: "groups",

  async find({ tx, policy }, id) {
    return (
      (await personOf(tx, policy.users.find(toId(id) ?? 0))) ??
      refuse("not-found", "There is no such user.")
    );
  },

  async candidates({ tx, policy: { users } }, filter) {
    const [name, id, externalId] = ["userName", "id", "externalId"].map((attribute) =>
      demandedOf(filter, attribute),
    );
    if (name !== undefined || id !== undefined) {
      const person = await personOf(
        tx,
        name === undefined ? users.find(toId(id) ?? 0) : users.match(name),
      );
      return person ? [person] : [];
    }
    const isWanted =
      externalId === undefined ? undefined : eq(directoryUsers.externalId, externalId);
    const listings = new Map(
      (await tx.select().from(directoryUsers).where(isWanted)).map((row) => [row.user, row]),
    );
    return (isWanted ? [...listings.keys()].flatMap((user) => users.find(user) ?? []) : users.all())
      .map((user) => ({ user, listing: listings.get(user.id) }))
      .filter(({ user, listing }) => !user.service && !listing?.deleted)
      .sort((a, b) => a.user.id - b.user.id);
  },

  async show({ tx, policy }, people, wanted) {
    if (wanted !== "all" && wanted.length === 0)
      return people.map((person) => resourceOf(policy, person));
    const links = linksBy(
      await tx
        .select({
          of: groupMembers.user,
          value: groups.id,
          display: groups.name,
          type: sql`'direct'`,
        })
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
    return people.map((person) => resourceOf(policy, person, links.get(person.user.id) ?? []));
  },

  async save(write, actor, old, request) {
    const { isPatch, operations } = request;
    const resource = await patched(
      old && isPatch ? resourceOf(write.policy, old) : {},
      operations.filter((operation) => !isAboutJob(operation)),
    );
    // Whether `active` was sent matters, and not only what it is.
    const sent = { ...resource, active: await activeIn(operations) };
    const state = stateOf(sent, await jobUpdateOf(write, old, request), old);
    if (!old) return addPerson(write, actor, state);
    return isUnchanged(write.policy, old, state) ? old : updatePerson(write, actor, old, state);
  },

  async revoke(write, actor, person, { operations }) {
    if ((await activeIn(operations)) !== false) return false;
    const { name, displayName, email } = person.user;
    const externalId = person.listing?.externalId ?? null;
    const details = detailsOf(person);
    await updatePerson(write, actor, person, {
      name,
      displayName,
      email,
      externalId,
      details,
      active: false,
      job: {},
      awaitedManager: person.listing?.awaitedManager ?? null,
    });
    return true;
  },

  remove: deletePerson,
};
