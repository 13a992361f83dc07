// The planner: from a complete read, a system's settings and one revision at one instant, to the
// findings and the writes that would mend them.
import type { SystemKind } from "@/db/schema/systems";
import { addTo } from "@/lib/engine/model/grouping";
import { byCodeUnit, foldCase, quote } from "@/lib/engine/model/names";
import { eachInSteps, sortInSteps } from "@/lib/engine/model/steps";
import type { Steps } from "@/lib/engine/model/steps";
import { isActive } from "@/lib/engine/model/types";
import type { Id, User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import type { Named } from "@/lib/store/trail-events";
import type { MembershipWrite } from "../connectors/connector";
import { realConflicts, staticRulesOf } from "./conflicts";
import type { RealConflict } from "./conflicts";
import { WORK_PER_STEP } from "./expected";
import type { Expected } from "./expected";
import { findingKey } from "./finding";
import type { Finding, Hold, Ignoring } from "./finding";
import type { IndexedAccount, IndexedRead } from "./indexed-read";
import { findLinkedGroups, linkedAbove } from "./linked-groups";
import type { LinkedGroup } from "./linked-groups";
import { isBroken } from "./links";
import type { GroupLink } from "./links";
import { isMatched, matchAccounts } from "./matching";
import type { AccountSettings, Match } from "./matching";

export interface PlanSettings {
  readonly kind: SystemKind;
  readonly links: readonly GroupLink[];
  readonly accounts: AccountSettings;
  /** By `findingKey`. */
  readonly ignored: ReadonlyMap<string, Ignoring>;
  /** The groups that give a role, with the case of their names folded. They are never written. */
  readonly mapped: ReadonlySet<string>;
}

export interface PlannedWrite extends MembershipWrite {
  readonly finding: Finding & { account: string; user: Named; group: string };
}

export interface Plan {
  /** In the order of the user's name, or else the account's. */
  readonly findings: readonly Finding[];
  /** All that `enforce` would make. None is held or ignored. */
  readonly removals: readonly PlannedWrite[];
  /** Each is safe whether or not the removals take. */
  readonly additions: readonly PlannedWrite[];
  /** One for each account of the read, in order. */
  readonly matches: readonly Match[];
  readonly linked: readonly LinkedGroup[];
  readonly linkedMemberships: number;
  readonly warnings: readonly string[];
}

function warningsOf(policy: Policy, link: GroupLink): string[] {
  const group = quote(link.group);
  if (isBroken(policy, link))
    return [`The group ${group} is left alone, because its transaction or unit has been deleted.`];
  const rule = [...policy.rulesByMember.of(link.transaction).values()].find(
    ({ kind, mode }) => kind === "per-record" && mode === "enforce",
  );
  return rule
    ? [`Nobody belongs in ${group}, because a group can't enforce the rule ${quote(rule.name)}.`]
    : [];
}

const NO_LINKS: readonly LinkedGroup[] = [];

const byGroup = (a: Finding, b: Finding): number =>
  byCodeUnit(a.account ?? "", b.account ?? "") || byCodeUnit(a.group ?? "", b.group ?? "");

/** `expected` must be for the links in `settings`. */
export function* makePlan(
  read: IndexedRead,
  settings: PlanSettings,
  expected: Expected,
): Steps<Plan> {
  const { policy, at, people } = expected;
  const linked = yield* findLinkedGroups(settings.kind, read.groups, expected.links);
  const above = yield* linkedAbove(read.groups, linked);
  const matches = yield* matchAccounts(policy, people, read.accounts, settings.accounts);
  const mapped = new Set(
    linked.filter(({ position }) =>
      settings.mapped.has(foldCase(read.groups[position]?.name ?? "")),
    ),
  );
  const underRule = new Uint8Array(read.groups.length);
  for (const link of linked)
    underRule[link.position] = Number(staticRulesOf(policy, link).length > 0);
  const isUnderRule = ({ position }: LinkedGroup): boolean => underRule[position] === 1;
  const removals: PlannedWrite[] = [];
  const additions: PlannedWrite[] = [];
  const subjects: { key: string; findings: Finding[] }[] = [];
  let linkedMemberships = 0;

  /** Each linked group that the account is in, with the group through which, if not directly. */
  function membershipsOf(account: IndexedAccount): Map<LinkedGroup, string | undefined> {
    const found = new Map<LinkedGroup, string | undefined>();
    for (const position of account.groups) {
      for (const link of above[position] ?? []) {
        if (link.position === position) {
          found.set(link, undefined);
          linkedMemberships++;
        } else if (!found.has(link)) found.set(link, read.groups[position]?.name);
      }
    }
    return found;
  }

  function noted<Found extends Finding>(finding: Found): Found {
    const ignored = settings.ignored.size > 0 && settings.ignored.get(findingKey(finding));
    return ignored && ignored.until > at ? { ...finding, ignored } : finding;
  }

  function holdOnAdding(
    account: IndexedAccount,
    link: LinkedGroup,
    belongs: ReadonlySet<LinkedGroup>,
    conflicts: readonly RealConflict[],
  ): Hold | undefined {
    if (account.hasMembers) return { by: "members" };
    for (const gained of above[link.position] ?? []) {
      if (!belongs.has(gained)) return { by: "nesting", name: gained.group };
      const conflict = conflicts.find(
        ({ rule, members }) => rule.mode === "enforce" && members.has(gained.transaction),
      );
      if (conflict) return { by: "rule", name: conflict.rule.name };
    }
    return undefined;
  }

  /** By a group's position: the last user who was found to belong in it. */
  const lastBelonging = new Float64Array(read.groups.length);

  function conflictsIn(user: User, belongs: readonly LinkedGroup[]): boolean {
    return (
      belongs.some(isUnderRule) &&
      realConflicts(policy, user, belongs.filter(isUnderRule), at).length > 0
    );
  }

  /** Most people have one account, in just the right groups. This finds that out with no garbage. */
  function agrees(user: User, { account, how }: Match, belongs: readonly LinkedGroup[]): boolean {
    if (!isMatched(how) || !isActive(user, at) || conflictsIn(user, belongs)) return false;
    for (const { position } of belongs) lastBelonging[position] = user.id;
    let direct = 0;
    for (const position of account.groups) {
      for (const link of above[position] ?? NO_LINKS) {
        if (lastBelonging[link.position] !== user.id) return false;
        if (link.position === position) direct++;
      }
    }
    if (direct === belongs.length) linkedMemberships += direct;
    return direct === belongs.length;
  }

  function findingsOf(
    person: User,
    theirs: readonly Match[],
    belongs: Set<LinkedGroup>,
  ): Finding[] {
    const user = { id: person.id, name: person.name };
    if (theirs.length === 0)
      return Array.from(belongs, ({ group }) =>
        noted({ kind: "no-account", account: null, user, group }),
      );
    const accounts = theirs
      .filter(({ how }) => isMatched(how))
      .map(({ account }) => ({ account, memberships: membershipsOf(account) }));
    const real: LinkedGroup[] = [];
    for (const { memberships } of accounts)
      for (const link of memberships.keys()) if (isUnderRule(link)) real.push(link);
    const conflicts = realConflicts(policy, person, real, at);
    const findings = conflicts.map(({ rule: { id, name }, groups }): Finding => {
      const rule = { id, name };
      return noted({ kind: "conflict", account: null, user, group: null, rule, groups });
    });
    const kind = isActive(person, at) ? "excess" : "leaver";

    function mend(op: "add" | "remove", account: IndexedAccount, link: LinkedGroup): void {
      const hold: Hold | undefined = mapped.has(link)
        ? { by: "mapping" }
        : op === "add"
          ? holdOnAdding(account, link, belongs, conflicts)
          : undefined;
      const finding = noted<PlannedWrite["finding"]>({
        kind: op === "add" ? "missing" : kind,
        account: account.name,
        user,
        group: link.group,
        fix: op,
        hold,
      });
      findings.push(finding);
      if (hold || finding.ignored) return;
      const write = { op, group: link.id, account: account.id, finding };
      (op === "add" ? additions : removals).push(write);
    }

    for (const { account, memberships } of accounts) {
      if (kind === "leaver" && account.canSignIn)
        findings.push(noted({ kind, account: account.name, user, group: null }));
      for (const [link, through] of memberships) {
        if (belongs.has(link)) continue;
        if (through === undefined) mend("remove", account, link);
        else
          findings.push(noted({ kind, account: account.name, user, group: link.group, through }));
      }
      for (const link of belongs) if (!memberships.has(link)) mend("add", account, link);
    }
    return findings;
  }

  function report(name: string, findings: Finding[]): void {
    if (findings.length > 0)
      subjects.push({ key: foldCase(name), findings: findings.sort(byGroup) });
  }

  // Most people have one account, and so need no list.
  const firstMatches = new Map<Id, Match>();
  const otherMatches = new Map<Id, Match[]>();
  yield* eachInSteps(matches, (match) => {
    const { account, how, user } = match;
    if (user && firstMatches.has(user.id)) addTo(otherMatches, user.id, match);
    else if (user) firstMatches.set(user.id, match);
    if (how !== "none" && how !== "ambiguous") return;
    const isAmbiguous = how === "ambiguous" || undefined;
    report(
      account.name,
      Array.from(membershipsOf(account), ([{ group }, through]) =>
        noted({ kind: "unknown", account: account.name, user: null, group, through, isAmbiguous }),
      ),
    );
  });
  let work = 0;
  for (let person = 0; person < people.length; person++) {
    const user = people[person] as User;
    const first = firstMatches.get(user.id);
    const others = otherMatches.get(user.id);
    const belongs = expected.linksOf(person, linked);
    if (!first || others || !agrees(user, first, belongs)) {
      const theirs = first ? [first].concat(others ?? []) : [];
      report(user.name, findingsOf(user, theirs, new Set(belongs)));
    }
    if ((work += 1 + belongs.length + (others?.length ?? 0)) < WORK_PER_STEP) continue;
    work = 0;
    yield;
  }

  const findings: Finding[] = [];
  yield* eachInSteps(
    yield* sortInSteps(subjects, (a, b) => byCodeUnit(a.key, b.key)),
    (subject) => {
      for (const finding of subject.findings) findings.push(finding);
    },
  );
  const warnings = settings.links.flatMap((link) => warningsOf(policy, link));
  return { findings, removals, additions, matches, linked, linkedMemberships, warnings };
}
