import { at, int } from "./at";
import type { Effort } from "./effort";
import type { Axis, Matrix } from "./matrix";

/** Cells that one role can grant: each of their rows holds each of their columns. */
export type Group = number[];

/** The cells that still need a role. */
export class OpenCells {
  private readonly open: Uint8Array;
  private readonly rows: OpenLines;
  private readonly columns: OpenLines;

  constructor(
    readonly matrix: Matrix,
    cells: readonly number[],
    readonly effort: Effort,
  ) {
    this.open = new Uint8Array(matrix.cellCount);
    this.rows = new OpenLines(matrix.rows, cells);
    this.columns = new OpenLines(matrix.columns, cells);
    this.reopen(cells);
  }

  has(cell: number): boolean {
    return this.open[cell] === 1;
  }

  close(cell: number): void {
    this.open[cell] = 0;
    this.rows.count(cell, -1);
    this.columns.count(cell, -1);
  }

  /** Opens closed cells again. They must be among those given at the start. */
  reopen(cells: readonly number[]): void {
    for (const cell of cells) {
      this.open[cell] = 1;
      this.rows.count(cell, 1);
      this.columns.count(cell, 1);
    }
    this.rows.rewind();
    this.columns.rewind();
    this.effort.spend(4 * cells.length + this.matrix.rows.size + this.matrix.columns.size);
  }

  /** The open cells each of which could join the group, with the group's own. */
  compatibleWith(group: Group): number[] {
    const { rows, columns } = this.matrix;
    const inRows = rows.crossingAll(columns.linesOf(group), this.effort);
    const inColumns = columns.crossingAll(rows.linesOf(group), this.effort);
    const byRow = this.rows.total(inRows);
    const byColumn = this.columns.total(inColumns);
    this.effort.spend(100 + 10 * group.length + Math.min(byRow, byColumn));
    return byRow <= byColumn
      ? this.rows.within(inRows, inColumns, this.open)
      : this.columns.within(inColumns, inRows, this.open);
  }
}

/**
 * The cells of each line of an axis. Closed ones are moved to the end of their line when they are
 * next met.
 */
class OpenLines {
  private readonly cells: readonly Int32Array[];
  private readonly ends: Int32Array;
  private readonly counts: Int32Array;
  private readonly wanted: Uint8Array;

  constructor(
    private readonly axis: Axis,
    cells: readonly number[],
  ) {
    const lines = Array.from({ length: axis.size }, (): number[] => []);
    for (const cell of cells) at(lines, int(axis.lineOf, cell)).push(cell);
    this.cells = lines.map((line) => Int32Array.from(line));
    this.ends = new Int32Array(axis.size);
    this.counts = new Int32Array(axis.size);
    this.wanted = new Uint8Array(axis.other.size);
  }

  count(cell: number, change: number): void {
    const line = int(this.axis.lineOf, cell);
    this.counts[line] = int(this.counts, line) + change;
  }

  rewind(): void {
    this.cells.forEach((cells, line) => (this.ends[line] = cells.length));
  }

  total(lines: readonly number[]): number {
    return lines.reduce((sum, line) => sum + int(this.counts, line), 0);
  }

  within(lines: readonly number[], others: readonly number[], open: Uint8Array): number[] {
    const { wanted } = this;
    const otherOf = this.axis.other.lineOf;
    const found: number[] = [];
    for (const other of others) wanted[other] = 1;
    for (const line of lines) {
      const cells = this.cells[line] as Int32Array;
      let end = int(this.ends, line);
      for (let index = 0; index < end;) {
        const cell = int(cells, index);
        if (open[cell]) {
          if (wanted[int(otherOf, cell)]) found.push(cell);
          index++;
        } else {
          cells[index] = int(cells, --end);
          cells[end] = cell;
        }
      }
      this.ends[line] = end;
    }
    for (const other of others) wanted[other] = 0;
    return found;
  }
}
