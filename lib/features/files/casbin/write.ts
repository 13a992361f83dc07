import { stringify } from "csv-stringify/sync";
import { plural } from "@/lib/base/plural";
import { accessOf } from "@/lib/engine/decisions/effective-access";
import { holdingsOf, includedRoles } from "@/lib/engine/decisions/hierarchy";
import { isPermanent } from "@/lib/engine/decisions/limits";
import { isUnlimited } from "@/lib/engine/facts/defaults";
import type { LimitPurpose } from "@/lib/engine/facts/description";
import type { PathFor } from "@/lib/engine/facts/kinds";
import { accountFor } from "@/lib/engine/model/exhaustive";
import { groupedBy } from "@/lib/engine/model/grouping";
import { byCodeUnit, isReserved, quote } from "@/lib/engine/model/names";
import type { Allocation, FactKind, Id, Instant } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { outOfReach } from "./depth";

/**
 * Casbin strips quotes, so `"ann"` would become another user, and it fails on brackets that don't
 * pair.
 */
function isGarbled(name: string): boolean {
  return name.includes('"') || /[()]/.test(name.replace(/\([^()]*\)/g, ""));
}

// An assignment or allocation with any limit is left out. These could limit access in other ways.
accountFor<PathFor<Exclude<FactKind, "assignment" | "allocation">, LimitPurpose>>({
  "user.enabled": "a disabled user gets no role",
  "user.leavesAt": "nor does one with a leaving date, which Casbin would not heed",
  "unit.parent": "an assignment at a unit is left out",
  "transaction.action": "the action of each line",
  "transaction.access": "a line for each object",
  "rule.kind":
    "what an enforced per-record rule guards is left out, and accessOf applies the others",
  "rule.members": "as for kind",
  "rule.atMost": "as for kind",
  "rule.scope": "as for kind",
  "rule.mode": "as for kind",
  "exception.until": "an assignment that needs an exception is left out",
  "exception.covers": "as for until",
});

/**
 * For Casbin's plain RBAC model. What that can't hold is left out and said, so the file never
 * allows more.
 */
export function writeCasbin(policy: Policy, at: Instant): { text: string; notices: string[] } {
  const users = policy.users.sorted().filter(({ service }) => !service);
  const roles = policy.roles.sorted().filter(({ name }) => !isReserved(name));
  // Casbin has one set of names, in which a user would get what a role of that name has.
  let prefix = "";
  while (roles.some(({ name }) => policy.users.named(prefix + name))) prefix += "role:";
  const roleName = (id: Id): string => prefix + policy.roles.get(id).name;

  const isWhole = (allocation: Allocation): boolean => {
    const { transaction } = allocation;
    const { name, action, access: bound } = policy.transactions.get(transaction);
    const isGuarded = [...policy.rulesByMember.of(transaction).values()].some(
      ({ kind, mode }) => kind === "per-record" && mode === "enforce",
    );
    const isTaken =
      bound.length === 0 && policy.transactionsByClaim.of(`${action}\n${name}`).size > 0;
    return isUnlimited("allocation", allocation) && !isGuarded && !isTaken;
  };
  const allocations = roles.flatMap(({ id }) => [...policy.allocationsByRole.of(id).values()]);
  const grants = allocations.filter(isWhole).flatMap(({ role, transaction }) => {
    const { name, action, access } = policy.transactions.get(transaction);
    return (access.length > 0 ? access.map(({ object }) => object) : [name]).map((object) => [
      "p",
      roleName(role),
      object,
      action,
    ]);
  });

  const links = roles.flatMap(({ id }) =>
    [...policy.juniors.of(id).keys()].map((junior) => [roleName(id), roleName(junior)] as const),
  );
  let lostAssignments = 0;
  let atUnits = 0;
  for (const user of users) {
    const access = accessOf(policy, user, at, { unit: null });
    // An exception lapses, and Casbin would go on allowing.
    const excepted = [...policy.exceptionsByUser.of(user.id).keys()].flatMap(
      (rule) => policy.rules.get(rule).members,
    );
    const isOnLoan = (role: Id): boolean =>
      excepted.some(
        (member) => includedRoles(policy, role).has(member) || holdingsOf(policy, role).has(member),
      );
    for (const assignment of policy.assignmentsByUser.of(user.id).values()) {
      if (isReserved(policy.roles.get(assignment.role).name)) continue;
      if (assignment.unit !== null) {
        atUnits++;
        continue;
      }
      const givesAll = [...holdingsOf(policy, assignment.role)].every(([id, own]) =>
        own
          .filter(isWhole)
          .every((allocation) =>
            access
              .get(id)
              ?.some((grant) => grant.assignment === assignment && grant.allocation === allocation),
          ),
      );
      // `givesAll` has already looked at whether its `except` withholds anything.
      const isLasting = user.leavesAt === null && isPermanent({ ...assignment, except: [] }, at);
      if (user.enabled && isLasting && givesAll && !isOnLoan(assignment.role))
        links.push([user.name, roleName(assignment.role)]);
      else lostAssignments++;
    }
  }
  const graph = groupedBy(links);
  const shortcuts = users.flatMap(({ name }) =>
    outOfReach(name, graph).map((role) => [name, role]),
  );

  const rules = policy.rules.all().filter(({ name }) => !isReserved(name)).length;
  const lostAllocations = allocations.filter((allocation) => !isWhole(allocation)).length;
  const rows = [grants, [...links, ...shortcuts].map((link) => ["g", ...link])];
  const garbled = [...new Set(rows.flat(2).filter(isGarbled))];
  const notices = [
    garbled.length > 0 &&
      `Left out the lines with ${garbled.map(quote).join(", ")}, which Casbin would not read back.`,
    atUnits > 0 &&
      `Left out ${plural(atUnits, "assignment")} at a unit, which Casbin's plain model would give everywhere.`,
    lostAssignments > 0 &&
      `Left out ${plural(lostAssignments, "assignment")} with an end, a later start, a restriction, a conflict under a rule, or a disabled user.`,
    lostAllocations > 0 &&
      `Left out ${plural(lostAllocations, "allocation")} narrowed to some modes or own records, or under a per-record rule.`,
    rules > 0 &&
      `Casbin's policy can't hold the ${plural(rules, "separation-of-duty rule")}, and has no active roles.`,
    policy.transactions
      .all()
      .some(({ name, access }) => access.length === 0 && !isReserved(name)) &&
      "A transaction that binds nothing has its own name as its object.",
    prefix !== "" && `Roles start with "${prefix}", since a user has a role's name.`,
    "Modes, descriptions, owners and users' details are left out.",
  ].filter((notice) => notice !== false);
  const lines = rows.flatMap((group) =>
    group.flatMap((row) => (row.some(isGarbled) ? [] : stringify([row]))).sort(byCodeUnit),
  );
  return { text: [...notices.map((notice) => `# ${notice}\n`), ...lines].join(""), notices };
}
