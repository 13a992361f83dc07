import type { Effort } from "./effort";
import { busiestLines, byLine, grow, type Preference } from "./grow";
import type { Matrix } from "./matrix";
import { OpenCells, type Group } from "./open-cells";
import { seeded, shuffled, type Random } from "./random";

/** The most rounds in a row that may pass without saving a role. */
const PATIENCE = 2000;
/**
 * The same limit while starting covers are compared. The one that begins largest often ends
 * smallest, so each gets a trial.
 */
const TRIAL_PATIENCE = 5;
const SMALL_KERNEL = 5000;

/**
 * Splits the cells into few groups: never more than they have rows, or columns.
 * Greedy covers are improved by regrouping them in other orders, as in Culberson's iterated greedy.
 */
export function cover(matrix: Matrix, cells: readonly number[], effort: Effort): Group[] {
  const { rows, columns } = matrix;
  const open = new OpenCells(matrix, cells, effort);
  const wide = busiestLines(columns);
  const tall = busiestLines(rows);
  const plainCover = (rest: readonly number[]): Group[] =>
    smaller(byLine(rows, rest), byLine(columns, rest));

  /**
   * Grows each seed that earlier groups have not swallowed. When effort runs out, the rest are
   * grouped by line.
   */
  function regroup(seeds: Iterable<Group>, prefer: Preference): Group[] {
    const groups: Group[] = [];
    for (const seed of seeds) {
      if (effort.exhausted)
        return groups.concat(plainCover(cells.filter((cell) => open.has(cell))));
      const rest = seed.filter((cell) => open.has(cell));
      if (rest.length > 0) groups.push(grow(open, rest, prefer));
    }
    open.reopen(cells);
    return groups;
  }

  const random = seeded(1);
  const anyOrder: Preference = (candidates) => shuffled(candidates, random);

  /** Regroups until `patience` rounds in a row have saved nothing. */
  function improve(start: Group[], patience: number): Group[] {
    let groups = start;
    for (let idle = 0; idle < patience && !effort.exhausted; idle++) {
      const next = regroup(reordered(groups, random), [wide, tall][random(3)] ?? anyOrder);
      if (next.length < groups.length) idle = 0;
      groups = smaller(next, groups);
    }
    return groups;
  }

  const starts = [
    () => regroup(smallestFirst(byLine(columns, cells)), tall),
    () => regroup(smallestFirst(byLine(rows, cells)), wide),
    () => regroup(singly(shuffled(cells, random)), anyOrder),
    () => regroup(singly(cells), wide),
  ];
  let best = plainCover(cells);
  // A small kernel is cheap to start afresh, which escapes covers that no reordering improves.
  const laps = cells.length <= SMALL_KERNEL ? 10 : 1;
  for (let lap = 0; lap < laps; lap++) {
    for (const start of starts)
      if (!effort.exhausted) best = smaller(improve(start(), TRIAL_PATIENCE), best);
  }
  return improve(best, Math.min(PATIENCE, 5 * cells.length));
}

function reordered(groups: readonly Group[], random: Random): Group[] {
  switch (random(4)) {
    case 0:
      return shuffled(groups, random);
    case 1:
      return smallestFirst(groups).reverse();
    default:
      return groups.toReversed();
  }
}

function* singly(cells: readonly number[]): Iterable<Group> {
  for (const cell of cells) yield [cell];
}

function smallestFirst(groups: readonly Group[]): Group[] {
  return groups.toSorted((a, b) => a.length - b.length);
}

/** The first wins a tie. */
function smaller(first: Group[], second: Group[]): Group[] {
  return first.length <= second.length ? first : second;
}
