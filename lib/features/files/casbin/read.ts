import { plural } from "@/lib/base/plural";
import type { Change } from "@/lib/engine/model/changes";
import { groupedBy } from "@/lib/engine/model/grouping";
import { quote } from "@/lib/engine/model/names";
import { Refusal } from "@/lib/engine/model/refusal";
import type { Problem } from "@/lib/engine/model/refusal";
import { ForeignNames } from "../source/foreign-names";
import type { ImportOptions } from "../source/options";
import { abbreviatedList, advise } from "../source/remedies";
import type { DomainRole, Reading, Statement } from "../source/statements";
import { checkLength } from "../tables/grid";
import { actionOn } from "../tables/kinds";
import { outOfReach } from "./depth";
import { definitionsIn, differingByDomain } from "./domains";
import type { Definitions } from "./domains";
import {
  hasDomains,
  linesOf,
  lineWithMisplacedDomain,
  ruleOf,
  unsupportedPartOf,
  whyLineIsRefused,
} from "./lines";
import type { Line, Rule } from "./lines";

/** The role that carries a name's grants in a domain. For a user, that is their personal role. */
type RoleName = (name: string, domain: string | undefined) => string;

const invalid = (where: string, cause: string): Problem => ({
  code: "invalid",
  message: `${where}: ${cause}`,
});

function rulesIn(
  file: string,
  lines: readonly Line[],
  { leaveOut }: ImportOptions,
): { rules: Rule[]; leftOut: number[]; problems: Problem[] } {
  const withDomains = hasDomains(lines);
  const misplaced = withDomains ? lineWithMisplacedDomain(lines) : undefined;
  const problems: Problem[] = [];
  const leftOut: number[] = [];
  const rules = lines.flatMap((line) => {
    const where = (): string => `${file}, line ${line.number}`;
    const blocked =
      line === misplaced
        ? 'its domain is out of place. Write the p lines as "p, subject, domain, object, action".'
        : whyLineIsRefused(line);
    const what = unsupportedPartOf(line, withDomains);
    if (blocked) problems.push(invalid(where(), blocked));
    else if (what && !leaveOut)
      problems.push(
        advise(`${where()}: Rolebook can't express ${what}.`, [{ option: "leaveOut", file }]),
      );
    else if (what) leftOut.push(line.number);
    return blocked || what ? [] : ruleOf(line, withDomains, where);
  });
  return { rules, leftOut, problems };
}

/** Casbin follows links within one domain, and only so far. */
function chainsTooLong(rules: readonly Rule[], roles: ReadonlySet<string>): Problem[] {
  const byDomain = groupedBy(rules.map((rule) => [rule.domain, rule] as const));
  return [...byDomain.values()].flatMap((own) => {
    const links = groupedBy(
      own.flatMap((rule) => (rule.type === "g" ? [[rule.subject, rule.role] as const] : [])),
    );
    const measured = new Set<string>();
    return own.flatMap(({ subject, where }) => {
      if (roles.has(subject) || measured.has(subject)) return [];
      measured.add(subject);
      const [deep] = outOfReach(subject, links);
      if (!deep) return [];
      const cause = `${quote(subject)} reaches ${quote(deep)} only through more than the 10 links that Casbin follows, and would gain it here.`;
      return invalid(where(), cause);
    });
  });
}

function changesOf(
  rule: Rule,
  roles: ReadonlySet<string>,
  roleName: RoleName,
  names: ForeignNames,
): Change[] {
  const { subject, domain: unit, where } = rule;
  const changes: Change[] = [];
  function addRole(name: string): string {
    // The origin tells a made-up name, such as "admin (shop)", from the same name in the file.
    const role = names.claim("role", roleName(name, unit), name, where);
    changes.push({ op: "addRole", role });
    return role;
  }
  if (unit !== undefined)
    changes.push({ op: "addUnit", unit: names.claim("unit", unit, "domain", where) });
  const role = addRole(rule.type === "g" ? rule.role : subject);
  if (!roles.has(subject)) {
    const user = names.claim("user", subject, "user", where);
    changes.push({ op: "addUser", user }, { op: "assignUser", user, role, unit });
  } else if (rule.type === "g") {
    const senior = addRole(subject);
    changes.push({ op: "addInheritance", senior, junior: role });
  }
  if (rule.type === "p") {
    const added = actionOn(rule.object, rule.action);
    changes.push(added, { op: "allocateTransaction", role, transaction: added.transaction });
  }
  return changes;
}

function domainRolesOf(definitions: Definitions, roleName: RoleName): DomainRole[] {
  return [...definitions].flatMap(([name, byDomain]) => {
    const found = new Map<string, DomainRole & { domains: string[] }>();
    for (const [domain, { transactions, juniors, where }] of byDomain) {
      const role = found.get(roleName(name, domain)) ?? {
        name: roleName(name, domain),
        domains: [] as string[],
        transactions: [...transactions],
        juniors: [...juniors].map((junior) => roleName(junior, domain)),
        where,
      };
      role.domains.push(domain);
      found.set(role.name, role);
    }
    return [...found.values()];
  });
}

export function readCasbin(file: string, text: string, options: ImportOptions): Reading {
  checkLength(file, text);
  const lines = linesOf(text);
  const { rules, leftOut, problems } = rulesIn(file, lines, options);
  const roles = new Set(
    lines.flatMap(({ cells: [type, , role] }) => (type === "g" ? (role ?? []) : [])),
  );
  const definitions = definitionsIn(rules, roles);
  const differing = differingByDomain(definitions);
  const roleName: RoleName = (name, domain) => {
    const notes = [
      ...(roles.has(name) ? [] : ["personal"]),
      ...(differing.has(name) ? [domain] : []),
    ];
    return notes.length > 0 ? `${name} (${notes.join(", ")})` : name;
  };
  const names = new ForeignNames();
  const statements = rules.flatMap((rule) =>
    changesOf(rule, roles, roleName, names).map((change): Statement => ({
      change,
      where: rule.where,
      mentioned: true,
    })),
  );
  const all = problems.concat(chainsTooLong(rules, roles), names.problems);
  if (all.length > 0) throw new Refusal(all);

  const domains = [...new Set(rules.flatMap(({ domain }) => domain ?? []))];
  const split = [...differing].filter((name) => roles.has(name)).map(quote);
  const notices = [
    leftOut.length > 0 && `these lines were left out: ${leftOut.join(", ")}.`,
    split.length > 0 &&
      `these roles differ by domain, so each becomes one role for each domain: ${abbreviatedList(split)}.`,
  ];
  // Where a file only assigns roles, they are defined elsewhere, and no grant of its own can spread.
  const grants = rules.some(({ type, subject }) => type === "p" || roles.has(subject));
  return {
    format: `a Casbin policy, with ${plural(rules.length, "rule")}${domains.length > 0 ? ` in ${plural(domains.length, "domain")}` : ""}`,
    statements,
    domains,
    domainRoles: grants ? domainRolesOf(definitions, roleName) : [],
    notices: notices.flatMap((notice) => (notice ? `${file}: ${notice}` : [])),
  };
}
