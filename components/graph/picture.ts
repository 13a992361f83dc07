import { toPng } from "html-to-image";
import type { Box } from "./layout";

const MARGIN = 40;
/** Browsers refuse a larger canvas. */
const MAX_SIDE_LENGTH = 8000;

/** Saves every role that is drawn, not just those in view, as a PNG. */
export async function savePicture(frame: HTMLElement, bounds: Box): Promise<void> {
  const viewport = frame.querySelector<HTMLElement>(".react-flow__viewport");
  if (!viewport) return;
  const left = bounds.x - MARGIN;
  const top = bounds.y - MARGIN;
  const width = bounds.width + 2 * MARGIN;
  const height = bounds.height + 2 * MARGIN;
  const link = document.createElement("a");
  link.download = "hierarchy.png";
  link.href = await toPng(viewport, {
    width,
    height,
    pixelRatio: Math.min(2, MAX_SIDE_LENGTH / Math.max(width, height)),
    backgroundColor: getComputedStyle(frame).backgroundColor,
    style: {
      width: `${width}px`,
      height: `${height}px`,
      transform: `translate(${-left}px, ${-top}px)`,
    },
  });
  link.click();
}
