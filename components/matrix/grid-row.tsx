import clsx from "clsx";
import { memo } from "react";
import type { ReactNode } from "react";
import type { MatrixRow } from "@/lib/features/authoring/matrix/window";
import { cellInWords, CellMark } from "./cell-mark";

export const ROW_HEIGHT = 30;
export const HEADER_HEIGHT = 150;

export const cellId = (row: number, column: number): string => `cell-${row}-${column}`;

interface GridRowProps {
  readonly index: number;
  /** Undefined until it has been loaded. */
  readonly row: MatrixRow | undefined;
  readonly labelWidth: number;
  readonly columnWidth: number;
  readonly firstColumn: number;
  readonly lastColumn: number;
  /**
   * Plain numbers, so that a row is drawn again only when its own part of the selection changes. -1
   * for none.
   */
  readonly selectedFrom: number;
  readonly selectedTo: number;
  readonly cursor: number;
}

export const GridRow = memo(function GridRow(props: GridRowProps): ReactNode {
  const {
    index,
    row,
    labelWidth,
    columnWidth,
    firstColumn,
    lastColumn,
    selectedFrom,
    selectedTo,
    cursor,
  } = props;
  const isHeading = row !== undefined && "object" in row;
  const columns = Array.from(
    { length: isHeading ? 0 : lastColumn - firstColumn + 1 },
    (_, i) => firstColumn + i,
  );
  return (
    <div
      role="row"
      aria-rowindex={index + 2}
      className={clsx("absolute flex w-full border-b", isHeading && "bg-wash")}
      style={{ top: HEADER_HEIGHT + index * ROW_HEIGHT, height: ROW_HEIGHT }}
    >
      <div
        role="rowheader"
        aria-colindex={1}
        id={isHeading && cursor >= 0 ? cellId(index, cursor) : undefined}
        title={row && ("name" in row ? row.name : undefined)}
        className={clsx(
          "sticky left-0 z-10 flex shrink-0 items-center gap-2 px-3",
          isHeading ? "bg-wash text-xs font-semibold" : "border-r bg-surface",
          cursor >= 0 && "text-accent",
        )}
        style={{ width: labelWidth }}
      >
        {!row && <span role="img" aria-label="Loading" className="h-2.5 w-2/3 rounded bg-wash" />}
        {row && (
          <span className="truncate">{"name" in row ? row.name : (row.object ?? "No object")}</span>
        )}
        {isHeading && <span className="font-normal text-soft">{row.count}</span>}
      </div>
      {columns.map((column) => {
        const cell = row && "cells" in row ? row.cells[column] : undefined;
        const isSelected = column >= selectedFrom && column <= selectedTo;
        return (
          <div
            key={column}
            id={cellId(index, column)}
            role="gridcell"
            aria-colindex={column + 2}
            aria-selected={isSelected}
            aria-label={cellInWords(cell)}
            title={cell && cellInWords(cell)}
            data-row={index}
            data-column={column}
            className={clsx(
              "absolute grid h-full cursor-pointer place-items-center border-r",
              isSelected ? "bg-accent/15" : "hover:bg-wash",
              column === cursor && "outline-2 -outline-offset-2 outline-accent",
            )}
            style={{ left: labelWidth + column * columnWidth, width: columnWidth }}
          >
            {cell && <CellMark cell={cell} />}
          </div>
        );
      })}
    </div>
  );
});
