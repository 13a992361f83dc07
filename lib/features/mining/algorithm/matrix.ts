import { at, int } from "./at";
import type { Effort } from "./effort";

/**
 * Who holds what, with equal users merged into one row and transactions with equal holders into one
 * column.
 */
export interface MergedMatrix {
  readonly matrix: Matrix;
  readonly rowOfUser: readonly number[];
  readonly transactionsOfColumn: readonly (readonly number[])[];
}

export function merge(held: readonly (readonly number[])[]): MergedMatrix {
  const users = distinct(
    held.map((transactions) => [...new Set(transactions)].sort((a, b) => a - b)),
  );
  const transactions = [...new Set(users.lists.flat())].sort((a, b) => a - b);
  const holders = new Map(transactions.map((transaction): [number, number[]] => [transaction, []]));
  users.lists.forEach((list, row) =>
    list.forEach((transaction) => holders.get(transaction)?.push(row)),
  );
  const columns = distinct([...holders.values()]);
  const transactionsOfColumn = columns.lists.map((): number[] => []);
  columns.indexes.forEach((column, index) =>
    at(transactionsOfColumn, column).push(at(transactions, index)),
  );
  return {
    matrix: new Matrix(users.lists.length, columns.lists),
    rowOfUser: users.indexes,
    transactionsOfColumn,
  };
}

function distinct(all: readonly number[][]): { lists: number[][]; indexes: number[] } {
  const seen = new Map<string, number>();
  const lists: number[][] = [];
  const indexes = all.map((list) => {
    const key = list.join();
    const index = seen.get(key) ?? lists.push(list) - 1;
    seen.set(key, index);
    return index;
  });
  return { lists, indexes };
}

/**
 * A larger matrix (64 MB of bits) is searched instead, which keeps memory in proportion to the
 * input.
 */
const MAX_BITS = 2 ** 29;

/** A sparse matrix. A cell is one row's holding of one column; cells are numbered from 0. */
export class Matrix {
  readonly rows: Axis;
  readonly columns: Axis;
  readonly cellCount: number;
  private readonly bits: Int32Array | undefined;
  private readonly width: number;

  constructor(height: number, rowsOfColumn: readonly (readonly number[])[]) {
    this.width = rowsOfColumn.length;
    const rowOf = Int32Array.from(rowsOfColumn.flat());
    const columnOf = Int32Array.from(
      rowsOfColumn.flatMap((rows, column) => rows.map(() => column)),
    );
    this.cellCount = rowOf.length;
    this.rows = new Axis(this, true, height, rowOf, columnOf);
    this.columns = new Axis(this, false, this.width, columnOf, rowOf);
    if (height * this.width > MAX_BITS) return;
    const bits = new Int32Array(Math.ceil((height * this.width) / 32));
    rowOf.forEach((row, cell) => {
      const bit = row * this.width + int(columnOf, cell);
      bits[bit >>> 5] = int(bits, bit >>> 5) | (1 << bit);
    });
    this.bits = bits;
  }

  /** Roughly how much longer a step takes when `holds` has to search. */
  get slowdown(): number {
    return this.bits ? 1 : 3;
  }

  holds(row: number, column: number): boolean {
    if (!this.bits) return includesSorted(at(this.rows.crossing, row), column);
    const bit = row * this.width + column;
    return (int(this.bits, bit >>> 5) & (1 << bit)) !== 0;
  }
}

/** The rows or the columns. The problem is symmetric, so either is called a line. */
export class Axis {
  /** For each line, the lines of the other axis with which it has a cell, ascending. */
  readonly crossing: readonly Int32Array[];

  constructor(
    private readonly matrix: Matrix,
    private readonly isRows: boolean,
    readonly size: number,
    readonly lineOf: Int32Array,
    otherOf: Int32Array,
  ) {
    const crossing = Array.from({ length: size }, (): number[] => []);
    lineOf.forEach((line, cell) => at(crossing, line).push(int(otherOf, cell)));
    this.crossing = crossing.map((others) => Int32Array.from(others));
  }

  get other(): Axis {
    return this.isRows ? this.matrix.columns : this.matrix.rows;
  }

  crosses(line: number, other: number): boolean {
    return this.isRows ? this.matrix.holds(line, other) : this.matrix.holds(other, line);
  }

  /** The lines that the cells lie on, each once. */
  linesOf(cells: readonly number[]): number[] {
    const lines = new Set<number>();
    for (const cell of cells) lines.add(int(this.lineOf, cell));
    return [...lines];
  }

  /** The lines that cross every one of `others`, of which there is at least one. */
  crossingAll(others: readonly number[], effort?: Effort): number[] {
    const { crossing } = this.other;
    const shortest = others.reduce((a, b) =>
      at(crossing, b).length < at(crossing, a).length ? b : a,
    );
    const found: number[] = [];
    let steps = others.length;
    for (const line of at(crossing, shortest)) {
      let crossed = 0;
      while (crossed < others.length && this.crosses(line, others[crossed] as number)) crossed++;
      if (crossed === others.length) found.push(line);
      steps += crossed + 1;
    }
    effort?.spend(steps);
    return found;
  }
}

function includesSorted(items: Int32Array, item: number): boolean {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (int(items, middle) < item) low = middle + 1;
    else high = middle;
  }
  return items[low] === item;
}
