"use client";

import { useVirtualizer } from "@tanstack/react-virtual";
import clsx from "clsx";
import { useEffect, useRef } from "react";
import type { KeyboardEvent, MouseEvent, ReactNode } from "react";
import type { Area, MatrixWindow } from "@/lib/features/authoring/matrix/window";
import { TwoLineName } from "../policy/two-line-name";
import { Legend } from "./cell-mark";
import { cellId, GridRow } from "./grid-row";
import { ROW_HEIGHT, useGridSizes } from "./grid-sizes";
import { areaOf, groupAt, isSingle, locate, moved, single } from "./range";
import type { CellPosition, Range } from "./range";

interface GridProps {
  readonly window: MatrixWindow;
  readonly isGrouped: boolean;
  readonly range: Range | null;
  readonly onRange: (range: Range) => void;
  readonly onClick: (spot: CellPosition) => void;
  readonly onOpen: (spot: CellPosition) => void;
  readonly onEdit: (what: "toggle" | "remove") => void;
  readonly onScroll: (visible: Area) => void;
}

function spotOf({ target }: MouseEvent): CellPosition | null {
  const { row, column } = (target as HTMLElement).dataset;
  return row && column ? { row: Number(row), column: Number(column) } : null;
}

export function Grid({
  window: loaded,
  isGrouped,
  range,
  onRange,
  onClick,
  onOpen,
  onEdit,
  onScroll,
}: GridProps): ReactNode {
  const { rowCount, columnCount } = loaded;
  const scroller = useRef<HTMLDivElement>(null);
  const isDragging = useRef(false);
  const { labelWidth, columnWidth, headerHeight, isLevel } = useGridSizes(scroller, columnCount);
  const common = { getScrollElement: () => scroller.current, overscan: 3 };
  /* eslint-disable react-hooks/incompatible-library -- this only says that the React compiler, which is not used, would skip the component */
  const rows = useVirtualizer({
    ...common,
    count: rowCount,
    estimateSize: () => ROW_HEIGHT,
    paddingStart: headerHeight,
    scrollPaddingStart: headerHeight,
  });
  const columns = useVirtualizer({
    ...common,
    horizontal: true,
    count: columnCount,
    estimateSize: () => columnWidth,
    paddingStart: labelWidth,
    scrollPaddingStart: labelWidth,
  });
  /* eslint-enable react-hooks/incompatible-library */
  useEffect(() => columns.measure(), [columns, columnWidth]);

  const visibleRows = rows.getVirtualItems();
  const visibleColumns = columns.getVirtualItems();
  const [top = 0, bottom = 0, left = 0, right = 0] = [
    visibleRows[0],
    visibleRows.at(-1),
    visibleColumns[0],
    visibleColumns.at(-1),
  ].map((item) => item?.index);
  useEffect(() => onScroll({ top, bottom, left, right }), [onScroll, top, bottom, left, right]);
  const area = range && areaOf(range);
  const cursor = range?.cursor;
  const isCursorDrawn =
    cursor &&
    cursor.row >= top &&
    cursor.row <= bottom &&
    cursor.column >= left &&
    cursor.column <= right;

  function onKeyDown(event: KeyboardEvent): void {
    if (!range) return;
    const next = moved(range.cursor, event.key, event.ctrlKey || event.metaKey, loaded);
    const hasCell = (locate(loaded, range.cursor) ?? groupAt(loaded, range.cursor)) !== null;
    if (next) {
      onRange(event.shiftKey ? { ...range, cursor: next } : single(next));
      rows.scrollToIndex(next.row);
      columns.scrollToIndex(next.column);
    } else if (event.key === " " && isSingle(range) && hasCell) onClick(range.cursor);
    else if (event.key === " ") onEdit("toggle");
    else if (event.key === "Delete" || event.key === "Backspace") onEdit("remove");
    else if (event.key === "Enter") onOpen(range.cursor);
    else if (event.key === "Escape") onRange(single(range.cursor));
    else return;
    event.preventDefault();
  }

  function onMouseDown(event: MouseEvent): void {
    const spot = spotOf(event);
    if (!spot) return;
    isDragging.current = event.button === 0;
    onRange(event.shiftKey && range ? { ...range, cursor: spot } : single(spot));
  }

  function onMouseOver(event: MouseEvent): void {
    const spot = spotOf(event);
    if (event.buttons !== 1) isDragging.current = false;
    if (spot && range && isDragging.current) onRange({ ...range, cursor: spot });
  }

  return (
    <div
      ref={scroller}
      role="grid"
      aria-label="Roles against transactions"
      aria-multiselectable
      aria-rowcount={rowCount + 1}
      aria-colcount={columnCount + 1}
      aria-activedescendant={isCursorDrawn ? cellId(cursor.row, cursor.column) : undefined}
      tabIndex={0}
      className="absolute inset-0 overflow-auto overscroll-contain outline-none! select-none"
      onFocus={({ currentTarget }) =>
        !range &&
        currentTarget.matches(":focus-visible") &&
        onRange(single({ row: top, column: left }))
      }
      onKeyDown={onKeyDown}
      onMouseDown={onMouseDown}
      onMouseOver={onMouseOver}
      onClick={(event) =>
        spotOf(event) && range && isSingle(range) && !event.shiftKey && onClick(range.cursor)
      }
      onContextMenu={(event) => {
        const spot = spotOf(event);
        if (spot) event.preventDefault();
        if (spot) onOpen(spot);
      }}
    >
      <div
        className="relative"
        style={{ height: rows.getTotalSize(), width: columns.getTotalSize() }}
      >
        <div
          role="row"
          aria-rowindex={1}
          className="sticky top-0 z-20 flex border-b border-edge bg-surface"
          style={{ height: headerHeight }}
        >
          <div
            role="columnheader"
            aria-colindex={1}
            className="sticky left-0 z-10 flex shrink-0 items-end border-r bg-surface px-3 py-2"
            style={{ width: labelWidth }}
          >
            <Legend />
          </div>
          {visibleColumns.map(({ index, start }) => {
            const name = loaded.roles[index - loaded.left]?.name ?? "…";
            return (
              <div
                key={index}
                role="columnheader"
                aria-colindex={index + 2}
                aria-label={name}
                title={name}
                className={clsx(
                  "absolute flex h-full items-end justify-center border-r py-2 text-xs font-medium",
                  index === cursor?.column && "bg-accent-wash text-accent",
                )}
                style={{ left: start, width: columnWidth }}
              >
                <span
                  className={clsx(
                    "relative overflow-hidden leading-[0.8125rem] wrap-anywhere",
                    isLevel
                      ? "max-h-full px-1 pb-0.5 text-center"
                      : "max-h-full max-w-[1.625rem] rotate-180 [writing-mode:vertical-rl]",
                  )}
                >
                  <TwoLineName name={name} />
                </span>
              </div>
            );
          })}
        </div>
        {visibleRows.map(({ index }) => {
          const isInRange =
            area && range && !isSingle(range) && index >= area.top && index <= area.bottom;
          return (
            <GridRow
              key={index}
              index={index}
              row={loaded.rows[index - loaded.top]}
              top={headerHeight + index * ROW_HEIGHT}
              isGrouped={isGrouped}
              labelWidth={labelWidth}
              columnWidth={columnWidth}
              firstColumn={left}
              lastColumn={right}
              selectedFrom={isInRange ? area.left : -1}
              selectedTo={isInRange ? area.right : -1}
              cursor={cursor?.row === index ? cursor.column : -1}
            />
          );
        })}
      </div>
    </div>
  );
}
