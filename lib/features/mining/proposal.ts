import type { Remedy } from "@/lib/engine/model/refusal";
import type { MiningResult } from "./algorithm/mine";

/** Someone who has transactions at several units is mined once for each. */
export interface Holder {
  readonly user: string;
  /** Absent for everywhere. */
  readonly unit?: string;
}

export interface AccessPairs {
  readonly holders: readonly Holder[];
  readonly transactions: readonly string[];
  /** For each holder, positions in `transactions`. */
  readonly held: readonly (readonly number[])[];
  /**
   * A short hash of the file's content, used in role names so that roles mined from different files
   * are not merged.
   */
  readonly mark: string;
  readonly notices: readonly string[];
  /** The other readings that the notices suggest. */
  readonly offers: readonly Remedy[];
}

export const countUsers = ({ holders }: AccessPairs): number =>
  new Set(holders.map(({ user }) => user)).size;

export function namesFor({ mark }: AccessPairs, { roles }: MiningResult): string[] {
  return roles.map(
    (_role, i) => `Mined ${mark}-${String(i + 1).padStart(String(roles.length).length, "0")}`,
  );
}

/** The mined roles and their members, as the entries of a policy file. */
export function proposalOf(
  { holders, transactions }: AccessPairs,
  mined: MiningResult,
  names: readonly string[],
): Record<string, unknown> {
  const units = new Set(holders.flatMap(({ unit }) => unit ?? []));
  const users = new Map<string, unknown[]>();
  holders.forEach(({ user, unit }, i) => {
    const roles = users.get(user) ?? [];
    users.set(user, roles);
    for (const role of mined.assignments[i] ?? [])
      roles.push(unit === undefined ? names[role] : { role: names[role], unit });
  });
  return {
    version: 1,
    ...(units.size > 0 && { units: [...units] }),
    transactions,
    roles: mined.roles.map((role, i) => ({
      name: names[i],
      inherits: role.juniors.map((junior) => names[junior]),
      transactions: role.transactions.map((transaction) => transactions[transaction]),
    })),
    users: [...users].map(([name, roles]) => ({ name, roles })),
  };
}
