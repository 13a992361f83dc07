import { at, int } from "./at";
import type { Effort } from "./effort";
import type { Axis, Matrix } from "./matrix";
import { OpenCells, type Group } from "./open-cells";

export interface Reduction {
  /** The cells that are left to cover, those with the fewest choices first. */
  readonly kernel: readonly number[];
  /**
   * Turns a cover of the kernel into a cover of the matrix. A smallest one gives a smallest one.
   */
  restore(cover: readonly Group[]): Group[];
}

/**
 * The reductions of Ene et al., "Fast exact and heuristic methods for role minimization problems"
 * (SACMAT 2008). A cell that is compatible with everything that a leader is can follow the leader
 * into any group, so it is set aside. A leader that is then compatible with nothing forces a role
 * of its own. Stopping early is safe.
 */
export function reduce(matrix: Matrix, effort: Effort): Reduction {
  let kernel = fewestChoicesFirst(matrix);
  const open = new OpenCells(matrix, kernel, effort);
  const forced: Group[] = [];
  const setAside: { leader: number; followers: number[] }[] = [];

  for (let before = Infinity; kernel.length < before;) {
    before = kernel.length;
    for (const leader of kernel) {
      if (effort.exhausted) break;
      if (!open.has(leader)) continue;
      const compatible = open.compatibleWith([leader]);
      const followers = open.compatibleWith(compatible).filter((cell) => cell !== leader);
      for (const cell of followers) open.close(cell);
      if (followers.length > 0) setAside.push({ leader, followers });
      if (followers.length === compatible.length - 1) {
        open.close(leader);
        forced.push([leader]);
      }
    }
    kernel = kernel.filter((cell) => open.has(cell));
    effort.spend(before);
  }

  function restore(cover: readonly Group[]): Group[] {
    const groups = [...forced, ...cover].map((group) => [...group]);
    const groupOf = new Int32Array(matrix.cellCount);
    groups.forEach((group, index) => group.forEach((cell) => (groupOf[cell] = index)));
    // Last first: a follower is only known to suit the cells that were open when it was set aside.
    for (const { leader, followers } of setAside.toReversed()) {
      const index = int(groupOf, leader);
      for (const cell of followers) {
        groupOf[cell] = index;
        at(groups, index).push(cell);
      }
    }
    return groups;
  }

  return { kernel, restore };
}

function fewestChoicesFirst({ rows, columns, cellCount }: Matrix): number[] {
  const length = (axis: Axis, cell: number): number =>
    at(axis.crossing, int(axis.lineOf, cell)).length;
  const cells = Array.from({ length: cellCount }, (_, cell) => cell);
  const choices = Float64Array.from(cells, (cell) => length(rows, cell) * length(columns, cell));
  return cells.sort((a, b) => (choices[a] as number) - (choices[b] as number));
}
