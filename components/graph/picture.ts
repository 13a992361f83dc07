import { toPng } from "html-to-image";
import { NODE } from "./layout";
import type { Places } from "./layout";

const MARGIN = 70;
/** Browsers refuse a larger canvas. */
const MAX_SIDE_LENGTH = 8000;

/** Saves every role that is drawn, not just those in view, as a PNG. */
export async function savePicture(frame: HTMLElement, places: Places): Promise<void> {
  const viewport = frame.querySelector<HTMLElement>(".react-flow__viewport");
  if (!viewport) return;
  const xs = [...places.values()].map(({ x }) => x);
  const ys = [...places.values()].map(({ y }) => y);
  const left = Math.min(...xs) - MARGIN;
  const top = Math.min(...ys) - MARGIN;
  const width = Math.max(...xs) + NODE.width + MARGIN - left;
  const height = Math.max(...ys) + NODE.height + MARGIN - top;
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
