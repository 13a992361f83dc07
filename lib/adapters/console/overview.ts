import { inSlices } from "@/lib/base/event-loop";
import { flatMapInSteps } from "@/lib/engine/model/steps";
import {
  allConflicts,
  possibleViolators,
  unusableRoles,
} from "@/lib/engine/analysis/find-conflicts";
import { statusOf } from "@/lib/engine/decisions/violations";
import { ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { listApplications } from "@/lib/features/applications/application-list";
import type { KeyView } from "@/lib/features/applications/application-list";
import { countFlagged } from "@/lib/features/directory/deactivations";
import { countWithheld } from "@/lib/features/directory/group-list";
import { usersWithAnEnd } from "@/lib/features/home/expiring";
import { finding } from "@/lib/features/home/finding";
import type { Finding } from "@/lib/features/home/finding";
import { findingsInReviews } from "@/lib/features/home/review-findings";
import { findingsInSystems } from "@/lib/features/home/system-findings";
import { unallocatedTransactions } from "@/lib/features/policy/transactions";
import { endsSoon, USER_FILTERS, usersToCheck } from "@/lib/features/policy/users";
import { filterInSlices } from "@/lib/features/views/paging";
import type { PolicyAt } from "@/lib/features/views/paging";
import { ownAmong } from "@/lib/features/views/refs";
import type { Caller } from "@/lib/store/caller";
import { permanentAdministrators } from "@/lib/store/guards";
import { usersWhoCanSignIn } from "@/lib/store/installation";

export function countsOf({
  policy,
}: PolicyAt): Record<"users" | "roles" | "transactions" | "rules", number> {
  const own = (items: readonly { name: string }[]): number => ownAmong(items).length;
  const { users, roles, transactions, rules } = policy;
  return {
    users: users.sorted().length,
    roles: own(roles.sorted()),
    transactions: own(transactions.sorted()),
    rules: own(rules.sorted()),
  };
}

/**
 * Builds the sorted lists and indexes that are later updated with each change, so that the first
 * page load is quick.
 */
export async function prepareViews(snapshot: PolicyAt): Promise<void> {
  countsOf(snapshot);
  for (const buildIndex of [
    possibleViolators,
    unusableRoles,
    usersToCheck,
    usersWithAnEnd,
    unallocatedTransactions,
  ])
    await inSlices(buildIndex(snapshot.policy));
}

function onlyOneAdministrator({ policy }: PolicyAt): Finding {
  return {
    weight: "tidy",
    title: "There is only one administrator",
    detail: "Appoint a second, so that one lost password does not need the command line.",
    href: `/roles/${policy.roles.named(ADMINISTRATOR)?.id}?tab=members`,
  };
}

/** What needs attention in the whole policy, for someone who reads the reports. */
export async function findingsOf(caller: Caller): Promise<Finding[]> {
  const { policy, at, store } = caller;
  const conflicts = await inSlices(allConflicts(policy, at));
  const statuses = await inSlices(
    flatMapInSteps(conflicts, (each) => [statusOf(policy, each, at)]),
  );
  const violations = (status: string): number => statuses.filter((each) => each === status).length;
  const toCheck = await inSlices(usersToCheck(policy));
  const users = async (filter: "ending" | "no-role"): Promise<number> =>
    (await filterInSlices(toCheck, (id) => USER_FILTERS[filter](caller, policy.users.get(id))))
      .length;
  const administrators = await usersWhoCanSignIn(store.db, permanentAdministrators(policy, at));
  const keys = (await listApplications(caller)).flatMap((application) => application.keys);
  const keysThatAre = (wanted: KeyView["state"]): number =>
    keys.filter(({ state }) => state === wanted).length;

  return [
    ...finding(
      await countFlagged(store.db),
      "urgent",
      ["person was deactivated in a burst", "people were deactivated in a burst"],
      "The directory switched off unusually many people. Restore them, or confirm that they have left.",
      "/directory/deactivations",
    ),
    ...finding(
      keysThatAre("stopped"),
      "urgent",
      ["API key has stopped", "API keys have stopped"],
      "Whoever made it is no longer an administrator. Replace it or revoke it.",
      "/applications",
    ),
    ...finding(
      violations("lapsed"),
      "urgent",
      ["exception has lapsed", "exceptions have lapsed"],
      "The rule's members are denied until the conflict is removed or the exception renewed.",
      "/reports/violations?show=lapsed",
    ),
    ...(await findingsInReviews(caller)),
    ...finding(
      keysThatAre("to-rotate"),
      "warning",
      ["API key needs rotating", "API keys need rotating"],
      "It still works, but whoever made it, and so has seen it, is no longer an administrator.",
      "/applications",
    ),
    ...finding(
      await countWithheld(store.db),
      "warning",
      ["role from the directory is withheld", "roles from the directory are withheld"],
      "A group would give it, and that would break a rule.",
      "/directory",
    ),
    ...finding(
      violations("monitored"),
      "warning",
      ["violation of a monitored rule", "violations of monitored rules"],
      "These are reported and not blocked. Resolve them, and the rule can be enforced.",
      "/reports/violations?show=monitored",
    ),
    ...finding(
      policy.exceptionsByUser.all().filter((exception) => endsSoon(exception, at)).length,
      "warning",
      ["exception lapses within 14 days", "exceptions lapse within 14 days"],
      "Renew it or remove the conflict before access is denied.",
      "/reports/violations?show=excepted",
    ),
    ...finding(
      (await inSlices(unusableRoles(policy))).length,
      "warning",
      ["role breaks a rule by itself", "roles break a rule by themselves"],
      "While the rule is enforced, nobody could use all of such a role.",
      "/roles?show=unusable",
    ),
    ...(await findingsInSystems(store.db)),
    ...(administrators.size === 1 ? [onlyOneAdministrator(caller)] : []),
    ...finding(
      await users("ending"),
      "tidy",
      ["person's assignment ends within 14 days", "people's assignments end within 14 days"],
      "Access stops by itself. Extend those that are still needed.",
      "/users?show=ending",
    ),
    ...finding(
      await users("no-role"),
      "tidy",
      ["enabled user has no role", "enabled users have no role"],
      "Assign one, or offboard them.",
      "/users?show=no-role",
    ),
    ...finding(
      (await inSlices(unallocatedTransactions(policy))).length,
      "tidy",
      ["transaction belongs to no role", "transactions belong to no role"],
      "Nobody can perform these.",
      "/transactions?show=unallocated",
    ),
  ];
}
