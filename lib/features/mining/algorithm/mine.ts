import { arrange } from "./arrange";
import { at } from "./at";
import { cover } from "./cover";
import { Effort } from "./effort";
import { merge } from "./matrix";
import { reduce } from "./reduce";

interface MinedRole {
  /** Its own allocations, without those it inherits. */
  readonly transactions: readonly number[];
  /** Indexes into `roles`. */
  readonly juniors: readonly number[];
}

export interface MiningResult {
  readonly roles: readonly MinedRole[];
  /** For each user, indexes into `roles`. */
  readonly assignments: readonly (readonly number[])[];
}

const STEPS_TO_REDUCE = 6e8;
const STEPS_TO_COVER = 1.5e9;

/**
 * Proposes few roles that give each user exactly the transactions in `held`: a small biclique
 * cover. The same input always gives the same answer. `onProgress` gets a rising fraction, first 0
 * and last 1.
 */
export function mineRoles(
  held: readonly (readonly number[])[],
  onProgress?: (fraction: number) => void,
): MiningResult {
  onProgress?.(0);
  const { matrix, rowOfUser, transactionsOfColumn } = merge(held);
  const effort = (steps: number, from: number, to: number): Effort =>
    new Effort(steps / matrix.slowdown, (fraction) => onProgress?.(from + fraction * (to - from)));

  const { kernel, restore } = reduce(matrix, effort(STEPS_TO_REDUCE, 0.05, 0.4));
  const groups = restore(cover(matrix, kernel, effort(STEPS_TO_COVER, 0.4, 0.95)));
  const { roles, rolesOfRow } = arrange(matrix, groups);
  onProgress?.(1);

  return {
    roles: roles.map(({ columns, juniors }) => ({
      transactions: columns
        .flatMap((column) => at(transactionsOfColumn, column))
        .sort((a, b) => a - b),
      juniors,
    })),
    assignments: rowOfUser.map((row) => [...at(rolesOfRow, row)]),
  };
}
