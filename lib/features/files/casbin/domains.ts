// In Casbin a role has its own grants and juniors in each domain. In Rolebook it has one set.
import { actionOn } from "../tables/kinds";
import { groupedBy } from "@/lib/engine/model/grouping";
import type { Rule } from "./lines";

interface Definition {
  readonly transactions: Set<string>;
  readonly juniors: Set<string>;
  readonly where: () => string;
}

/** By name and then by domain, what a name is granted and linked to wherever a line mentions it. */
export type Definitions = ReadonlyMap<string, ReadonlyMap<string, Definition>>;

/** A user's links are assignments, so a user is defined by their own grants alone. */
export function definitionsIn(rules: readonly Rule[], roles: ReadonlySet<string>): Definitions {
  const all = new Map<string, Map<string, Definition>>();
  function definitionOf(name: string, domain: string, where: () => string): Definition {
    const byDomain = all.get(name) ?? new Map<string, Definition>();
    const found = byDomain.get(domain) ?? { transactions: new Set(), juniors: new Set(), where };
    all.set(name, byDomain.set(domain, found));
    return found;
  }
  for (const rule of rules) {
    const { subject, domain, where } = rule;
    if (domain === undefined) continue;
    if (rule.type === "p") {
      const { transaction } = actionOn(rule.object, rule.action);
      definitionOf(subject, domain, where).transactions.add(transaction);
    } else {
      definitionOf(rule.role, domain, where);
      if (roles.has(subject)) definitionOf(subject, domain, where).juniors.add(rule.role);
    }
  }
  return all;
}

const textOf = ({ transactions, juniors }: Definition): string =>
  JSON.stringify([[...transactions].sort(), [...juniors].sort()]);

/** The names that need a role for each domain: they differ by domain, or a junior of theirs does. */
export function differingByDomain(definitions: Definitions): Set<string> {
  const differing = new Set<string>();
  const links: [string, string][] = [];
  for (const [name, byDomain] of definitions) {
    const all = [...byDomain.values()];
    if (new Set(all.map(textOf)).size > 1) differing.add(name);
    else if (all.length > 1) for (const junior of all[0]?.juniors ?? []) links.push([junior, name]);
  }
  const seniors = groupedBy(links);
  for (const name of differing) for (const senior of seniors.get(name) ?? []) differing.add(senior);
  return differing;
}
