import { int } from "./at";
import type { Axis } from "./matrix";
import type { Group, OpenCells } from "./open-cells";

/** Puts the cells that could join a group in the order in which they are to be tried. */
export type Preference = (candidates: number[]) => number[];

/** Extends a group of open cells until no other fits, and closes them all. */
export function grow(open: OpenCells, seed: Group, prefer: Preference): Group {
  const group = [...seed];
  for (const cell of seed) open.close(cell);
  const candidates = open.compatibleWith(seed);
  const rows = new Span(open.matrix.rows, candidates);
  const columns = new Span(open.matrix.columns, candidates);
  let steps = 30 * candidates.length;
  for (const cell of prefer(candidates)) {
    if (!rows.admits(cell) || !columns.admits(cell)) continue;
    steps += rows.take(cell, columns) + columns.take(cell, rows);
    open.close(cell);
    group.push(cell);
  }
  open.effort.spend(steps);
  return group;
}

/** The lines of one axis that a growing group has taken, and those that it still could. */
class Span {
  private readonly taken = new Set<number>();
  private readonly possible: Set<number>;

  constructor(
    private readonly axis: Axis,
    candidates: readonly number[],
  ) {
    this.possible = new Set(axis.linesOf(candidates));
  }

  admits(cell: number): boolean {
    return this.possible.has(int(this.axis.lineOf, cell));
  }

  /**
   * Takes the cell's line, which rules out the lines that do not cross it. Returns the steps spent.
   */
  take(cell: number, across: Span): number {
    const line = int(this.axis.lineOf, cell);
    if (this.taken.has(line)) return 0;
    this.taken.add(line);
    const steps = 2 * across.possible.size;
    for (const other of across.possible)
      if (!this.axis.crosses(line, other)) across.possible.delete(other);
    return steps;
  }
}

/** Prefers the lines with the most candidates: what most of the possible members have in common. */
export function busiestLines(axis: Axis): Preference {
  return (candidates) => {
    const cells: number[] = [];
    for (const line of byLine(axis, candidates).sort((a, b) => b.length - a.length)) {
      for (const cell of line) cells.push(cell);
    }
    return cells;
  };
}

/** One group for each line that has any of the cells. */
export function byLine(axis: Axis, cells: readonly number[]): Group[] {
  const groups = new Map<number, Group>();
  for (const cell of cells) {
    const line = int(axis.lineOf, cell);
    const group = groups.get(line);
    if (group) group.push(cell);
    else groups.set(line, [cell]);
  }
  return [...groups.values()];
}
