import type {
  Area,
  Cell,
  GroupRow,
  MatrixWindow,
  TransactionRow,
} from "@/lib/features/authoring/matrix/window";

export interface CellPosition {
  readonly row: number;
  readonly column: number;
}

/** From where a selection began to where the cursor is. */
export interface Range {
  readonly anchor: CellPosition;
  readonly cursor: CellPosition;
}

export const single = (spot: CellPosition): Range => ({ anchor: spot, cursor: spot });

export function areaOf({ anchor, cursor }: Range): Area {
  const top = Math.min(anchor.row, cursor.row);
  const bottom = Math.max(anchor.row, cursor.row);
  return {
    top,
    bottom,
    left: Math.min(anchor.column, cursor.column),
    right: Math.max(anchor.column, cursor.column),
  };
}

export function isSingle({ anchor, cursor }: Range): boolean {
  return anchor.row === cursor.row && anchor.column === cursor.column;
}

export interface LocatedCell {
  readonly role: MatrixWindow["roles"][number];
  readonly transaction: TransactionRow;
  readonly cell: Cell | undefined;
}

/** Null on a heading, and outside what has been loaded. */
export function locate(window: MatrixWindow, { row, column }: CellPosition): LocatedCell | null {
  const role = window.roles[column - window.left];
  const transaction = window.rows[row - window.top];
  return role && transaction && "id" in transaction
    ? { role, transaction, cell: transaction.cells[column] }
    : null;
}

export function groupAt(window: MatrixWindow, { row }: CellPosition): GroupRow | null {
  const found = window.rows[row - window.top];
  return found && "object" in found ? found : null;
}

const PAGE = 15;

/** Where a key takes the cursor, or null if it is not one that moves. */
export function moved(
  { row, column }: CellPosition,
  key: string,
  toEnd: boolean,
  { rowCount, columnCount }: MatrixWindow,
): CellPosition | null {
  const far = toEnd ? Infinity : 1;
  const steps: Partial<Record<string, [number, number]>> = {
    ArrowUp: [-far, 0],
    ArrowDown: [far, 0],
    ArrowLeft: [0, -far],
    ArrowRight: [0, far],
    PageUp: [-PAGE, 0],
    PageDown: [PAGE, 0],
    Home: [toEnd ? -Infinity : 0, -Infinity],
    End: [toEnd ? Infinity : 0, Infinity],
  };
  const step = steps[key];
  const within = (position: number, count: number): number =>
    Math.max(0, Math.min(count - 1, position));
  return step
    ? { row: within(row + step[0], rowCount), column: within(column + step[1], columnCount) }
    : null;
}
