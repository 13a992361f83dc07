"use client";

import { BaseEdge, getBezierPath, Position } from "@xyflow/react";
import type { ConnectionLineComponentProps, Edge, EdgeProps } from "@xyflow/react";
import type { ReactNode } from "react";
import { middleOf } from "./conflict-routes";
import { NODE } from "./layout";
import type { Point } from "./layout";

// Each card has one handle, at the middle of its lower side. The ends of a line are worked out from
// there.

export type LinkEdgeType = Edge<{ isDrafted: boolean; isLit: boolean; isChosen: boolean }, "link">;
export type ConflictEdgeType = Edge<
  { rule: string; route: readonly Point[]; isLit: boolean },
  "conflict"
>;

export function LinkEdge({
  sourceX,
  sourceY,
  targetX,
  targetY,
  data,
}: EdgeProps<LinkEdgeType>): ReactNode {
  const tip = targetY - NODE.height - 1;
  const [path] = getBezierPath({
    sourceX,
    sourceY,
    targetX,
    targetY: tip - 6,
    sourcePosition: Position.Bottom,
    targetPosition: Position.Top,
  });
  const colour =
    data?.isLit || data?.isChosen || data?.isDrafted
      ? "var(--color-accent)"
      : "var(--color-stroke)";
  const style = {
    stroke: colour,
    strokeWidth: data?.isChosen ? 3.5 : data?.isLit ? 2 : 1.25,
    strokeDasharray: data?.isDrafted ? "6 4" : undefined,
  };
  return (
    <>
      <BaseEdge path={path} style={style} interactionWidth={16} />
      <path d={`M${targetX - 4} ${tip - 7}h8l-4 7z`} style={{ fill: colour }} />
    </>
  );
}

export function ConflictEdge({ data }: EdgeProps<ConflictEdgeType>): ReactNode {
  if (!data) return null;
  const { rule, route, isLit } = data;
  const middle = middleOf(route);
  const stroke = "var(--color-warn)";
  return (
    <g>
      <title>{rule}</title>
      <polyline
        points={route.map(({ x, y }) => `${x},${y}`).join(" ")}
        style={{
          fill: "none",
          stroke,
          strokeWidth: isLit ? 2.5 : 1.75,
          strokeDasharray: "1 5",
          strokeLinecap: "round",
        }}
      />
      <circle
        cx={middle.x}
        cy={middle.y}
        r={7}
        style={{ fill: "var(--color-warn-wash)", stroke, strokeWidth: 1.25, pointerEvents: "all" }}
      />
      <path d={`M${middle.x - 4.5} ${middle.y + 4.5}l9 -9`} style={{ stroke, strokeWidth: 1.25 }} />
    </g>
  );
}

export function DragLine({ fromX, fromY, toX, toY }: ConnectionLineComponentProps): ReactNode {
  return (
    <path
      d={`M${fromX} ${fromY}L${toX} ${toY}`}
      style={{ stroke: "var(--color-accent)", strokeWidth: 2, strokeDasharray: "6 4" }}
    />
  );
}
