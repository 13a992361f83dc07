"use client";

import { defaultRangeExtractor, useVirtualizer } from "@tanstack/react-virtual";
import { useRouter } from "next/navigation";
import { useEffect, useRef } from "react";
import type { KeyboardEvent, ReactNode } from "react";
import { UNIT_EDIT_KINDS, UNIT_EDITS } from "./unit-dialog";
import type { UnitEdit } from "./unit-dialog";
import { pageOfUnit, ROW_HEIGHT, UnitRow } from "./unit-row";
import type { TreeState } from "./use-tree";
import type { TreeDrag } from "./use-tree-drag";

const PADDING = 6;
const ROWS_PER_PAGE = 10;

/** The row that a key leads to, if it leads to one. */
function rowAfter(key: string, { rows, cursor }: TreeState): number | undefined {
  const parent = rows[cursor]?.unit.parent;
  const targets: Partial<Record<string, number>> = {
    ArrowDown: cursor + 1,
    ArrowUp: cursor - 1,
    PageDown: cursor + ROWS_PER_PAGE,
    PageUp: cursor - ROWS_PER_PAGE,
    Home: 0,
    End: rows.length - 1,
    ArrowRight: rows[cursor]?.isOpen ? cursor + 1 : cursor,
    ArrowLeft: parent === null ? cursor : rows.findIndex(({ unit }) => unit.id === parent),
  };
  const target = targets[key];
  return target === undefined ? undefined : Math.min(Math.max(target, 0), rows.length - 1);
}

interface TreeListProps {
  readonly state: TreeState;
  readonly drag: TreeDrag;
  readonly onEdit: ((edit: UnitEdit) => void) | null;
}

/** The rows that are in view, and the keyboard's way through all of them. */
export function TreeList({ state, drag, onEdit }: TreeListProps): ReactNode {
  const { rows, cursor } = state;
  const router = useRouter();
  const scroller = useRef<HTMLDivElement>(null);
  // eslint-disable-next-line react-hooks/incompatible-library -- this only says that the React compiler, which is not used, would skip the component
  const list = useVirtualizer({
    count: rows.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    paddingStart: PADDING,
    paddingEnd: PADDING,
    overscan: 8,
    initialRect: { width: 0, height: 20 * ROW_HEIGHT },
    // The cursor's row stays mounted out of view, or it would lose the focus or its drag.
    rangeExtractor: (range) =>
      [...new Set([...defaultRangeExtractor(range), cursor])].sort((a, b) => a - b),
  });

  const current = rows[cursor];
  const place = `${current?.unit.id} ${current?.unit.parent}`;
  useEffect(() => {
    const tree = scroller.current;
    const row = tree?.querySelector<HTMLElement>("[aria-selected=true]");
    if (!tree || !row) return;
    if (tree.contains(document.activeElement) && !row.contains(document.activeElement)) row.focus();
    const lowest = row.offsetTop + ROW_HEIGHT + PADDING - tree.clientHeight;
    tree.scrollTop = Math.min(Math.max(tree.scrollTop, lowest), row.offsetTop - PADDING);
  }, [place]);

  function act(key: string, isOnRow: boolean): boolean {
    if (!current) return false;
    const { unit, isOpen, subunits } = current;
    const target = rows[rowAfter(key, state) ?? -1];
    const page = pageOfUnit(unit);
    const kind = UNIT_EDIT_KINDS.find(
      (each) => UNIT_EDITS[each].key.toLowerCase() === key.toLowerCase(),
    );
    if (subunits > 0 && key === (isOpen ? "ArrowLeft" : "ArrowRight"))
      state.setOpen(unit.id, !isOpen);
    else if (target) state.select(target.unit.id);
    else if (key === "Enter" && isOnRow && page) router.push(page);
    else if (kind && onEdit) onEdit({ kind, unit });
    else return false;
    return true;
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const isOnRow = event.target instanceof Element && event.target.role === "treeitem";
    if (act(event.key, isOnRow)) event.preventDefault();
  }

  return (
    <div
      ref={scroller}
      role="tree"
      aria-label="Units"
      onKeyDown={onKeyDown}
      className="relative max-h-[max(18rem,100dvh-var(--around))] overflow-y-auto"
    >
      <div role="none" style={{ height: list.getTotalSize() }} />
      {list.getVirtualItems().map(({ index, start }) => {
        const row = rows[index];
        return (
          row && (
            <UnitRow
              key={row.unit.id}
              row={row}
              top={start}
              isCursor={index === cursor}
              state={state}
              drag={drag}
              onEdit={onEdit}
            />
          )
        );
      })}
    </div>
  );
}
