import type { Viewport } from "@xyflow/react";
import { NODE } from "./layout";
import type { Box, Point, Size } from "./layout";

/** The graph opens no smaller than this, at which a role's name is 12 pixels high. */
const LEGIBLE_ZOOM = 0.8;
const MARGIN = 16;
/** Room at each side for the zoom buttons, where there is room to spare. */
const sideMarginOf = ({ width }: Size): number => (width < 640 ? MARGIN / 2 : 48);

/** How wide a drawing may be, and still be seen whole at a legible size. */
export function legibleWidthOf(frame: Size): number {
  return (frame.width - 2 * sideMarginOf(frame)) / LEGIBLE_ZOOM;
}

/** Shows all of the drawing if that is legible. Otherwise shows the anchor, or else the start. */
export function openingView(
  bounds: Box,
  frame: Size,
  anchor: Point | undefined,
): Viewport & { readonly showsAll: boolean } {
  const spare = (frame.width - bounds.width * LEGIBLE_ZOOM) / 2;
  const side = Math.min(sideMarginOf(frame), spare >= 0 ? Math.floor(spare) : Infinity);
  const fitting = Math.min(
    (frame.width - 2 * side) / bounds.width,
    (frame.height - 2 * MARGIN) / bounds.height,
  );
  const zoom = Math.max(LEGIBLE_ZOOM, Math.min(1, fitting));
  function offset(axis: "x" | "y", extent: "width" | "height", margin: number): number {
    const start = margin - bounds[axis] * zoom;
    const end = frame[extent] - margin - (bounds[axis] + bounds[extent]) * zoom;
    if (start <= end) return (start + end) / 2;
    if (!anchor) return start;
    const centred = frame[extent] / 2 - (anchor[axis] + NODE[extent] / 2) * zoom;
    return Math.max(end, Math.min(start, centred));
  }
  return {
    x: offset("x", "width", side),
    y: offset("y", "height", MARGIN),
    zoom,
    showsAll: fitting >= LEGIBLE_ZOOM,
  };
}
