import type { MiningResult } from "./algorithm/mine";

export interface AccessPairs {
  readonly users: readonly string[];
  readonly transactions: readonly string[];
  /** For each user, positions in `transactions`. */
  readonly held: readonly (readonly number[])[];
  /**
   * A short hash of the file's content, used in role names so that roles mined from different files
   * are not merged.
   */
  readonly mark: string;
  readonly notices: readonly string[];
}

export function namesFor({ mark }: AccessPairs, { roles }: MiningResult): string[] {
  return roles.map(
    (_role, i) => `Mined ${mark}-${String(i + 1).padStart(String(roles.length).length, "0")}`,
  );
}

/** The mined roles and their members, as the entries of a policy file. */
export function proposalOf(
  { users, transactions }: AccessPairs,
  mined: MiningResult,
  names: readonly string[],
): Record<string, unknown> {
  return {
    version: 1,
    transactions,
    roles: mined.roles.map((role, i) => ({
      name: names[i],
      inherits: role.juniors.map((junior) => names[junior]),
      transactions: role.transactions.map((transaction) => transactions[transaction]),
    })),
    users: users.map((name, i) => ({
      name,
      roles: mined.assignments[i]?.map((role) => names[role]),
    })),
  };
}
