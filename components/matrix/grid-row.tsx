import clsx from "clsx";
import { ChevronRight } from "lucide-react";
import { memo } from "react";
import type { ReactNode } from "react";
import type { MatrixRow } from "@/lib/features/authoring/matrix/window";
import { splitAtLastDot } from "../policy/two-line-name";
import { cellInWords, CellMark, groupCellInWords, GroupMark } from "./cell-mark";
import { ROW_HEIGHT } from "./grid-sizes";

export const cellId = (row: number, column: number): string => `cell-${row}-${column}`;

/** A dotted name is cut before its last part, which is what tells it from its neighbours. */
function RowName({ name }: { name: string }): ReactNode {
  const [start, last] = splitAtLastDot(name) ?? [];
  if (!start) return <span className="truncate">{name}</span>;
  return (
    <span className="flex min-w-0">
      <span className="truncate text-soft">{start}</span>
      <span className="max-w-5/6 shrink-0 truncate">{last}</span>
    </span>
  );
}

function cellOf(row: MatrixRow | undefined, column: number): { words: string; mark: ReactNode } {
  if (row && "object" in row) {
    const cell = row.cells[column];
    return {
      words: groupCellInWords(cell, row.count),
      mark: cell && <GroupMark cell={cell} count={row.count} />,
    };
  }
  const cell = row?.cells[column];
  return { words: cellInWords(cell), mark: cell && <CellMark cell={cell} /> };
}

interface GridRowProps {
  readonly index: number;
  /** Undefined until it has been loaded. */
  readonly row: MatrixRow | undefined;
  readonly top: number;
  readonly isGrouped: boolean;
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
  const { index, row, top, isGrouped, labelWidth, columnWidth, firstColumn, lastColumn } = props;
  const { selectedFrom, selectedTo, cursor } = props;
  const group = row && "object" in row ? row : undefined;
  const name = row && ("name" in row ? row.name : (row.object ?? "No object"));
  const columns = Array.from({ length: lastColumn - firstColumn + 1 }, (_, i) => firstColumn + i);
  return (
    <div
      role="row"
      aria-rowindex={index + 2}
      className={clsx(
        "group absolute flex w-full border-b hover:bg-canvas",
        group?.isOpen && "bg-wash!",
      )}
      style={{ top, height: ROW_HEIGHT }}
    >
      <div
        role="rowheader"
        aria-colindex={1}
        aria-label={group ? undefined : name}
        aria-expanded={group?.isOpen}
        title={name}
        // A click on an object's name counts as one on its row.
        data-row={group && index}
        data-column={group && firstColumn}
        className={clsx(
          "sticky left-0 z-10 flex shrink-0 items-center gap-1 border-r pr-2 text-[0.8125rem] *:pointer-events-none",
          group?.isOpen ? "bg-wash" : "bg-surface group-hover:bg-canvas",
          group ? "cursor-pointer pl-2 font-medium" : isGrouped ? "pl-6.5" : "pl-3",
          cursor >= 0 && "text-accent",
        )}
        style={{ width: labelWidth }}
      >
        {group && (
          <ChevronRight className={clsx("size-3.5! text-soft", group.isOpen && "rotate-90")} />
        )}
        {name === undefined ? (
          <span role="img" aria-label="Loading" className="h-2.5 w-2/3 rounded bg-wash" />
        ) : (
          <RowName name={name} />
        )}
        {group && (
          <span className="ml-auto pl-1 text-xs font-normal text-soft tabular-nums">
            {group.count}
          </span>
        )}
      </div>
      {columns.map((column) => {
        const { words, mark } = cellOf(row, column);
        const isSelected = column >= selectedFrom && column <= selectedTo;
        return (
          <div
            key={column}
            id={cellId(index, column)}
            role="gridcell"
            aria-colindex={column + 2}
            aria-selected={isSelected}
            aria-label={words}
            title={mark ? words : undefined}
            data-row={index}
            data-column={column}
            className={clsx(
              "absolute grid h-full cursor-pointer place-items-center border-r",
              isSelected ? "bg-accent/15" : "hover:bg-wash",
              column === cursor && "outline-2 -outline-offset-2 outline-accent",
            )}
            style={{ left: labelWidth + column * columnWidth, width: columnWidth }}
          >
            {mark}
          </div>
        );
      })}
    </div>
  );
});
