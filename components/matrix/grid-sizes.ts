import { useLayoutEffect, useState } from "react";
import type { RefObject } from "react";

export const ROW_HEIGHT = 24;

/** Two lines of a role's name, written upwards. */
const NARROWEST_COLUMN = 28;
/** From this width on, a role's name is written horizontally. */
const LEVEL_COLUMN = 96;

interface GridSizes {
  readonly labelWidth: number;
  readonly columnWidth: number;
  readonly headerHeight: number;
  readonly isLevel: boolean;
}

/** The columns share the grid's whole width, unless there are so many that it must scroll. */
export function useGridSizes(grid: RefObject<HTMLElement | null>, columnCount: number): GridSizes {
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const element = grid.current;
    if (!element) return;
    const measure = (): void => setWidth(element.clientWidth);
    const observer = new ResizeObserver(measure);
    measure();
    observer.observe(element);
    return () => observer.disconnect();
  }, [grid]);
  const labelWidth = Math.round(Math.min(340, Math.max(150, width / 4)));
  const columnWidth = Math.max(NARROWEST_COLUMN, (width - labelWidth) / columnCount);
  const isLevel = columnWidth >= LEVEL_COLUMN;
  return { labelWidth, columnWidth, isLevel, headerHeight: isLevel ? 104 : 136 };
}
