"use client";

import { BaseEdge, getBezierPath, Position } from "@xyflow/react";
import type { ConnectionLineComponentProps, Edge, EdgeProps } from "@xyflow/react";
import type { ReactNode } from "react";
import { NODE } from "./layout";

// Each card has one handle, at the middle of its lower side. The ends of a line are worked out from
// there.

export type LinkEdgeType = Edge<{ isDrafted: boolean; isLit: boolean; isChosen: boolean }, "link">;
export type ConflictEdgeType = Edge<{ rule: string; isLit: boolean }, "conflict">;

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

export function ConflictEdge({
  sourceX,
  sourceY,
  targetX,
  targetY,
  data,
}: EdgeProps<ConflictEdgeType>): ReactNode {
  const isStacked = Math.abs(targetX - sourceX) < NODE.width;
  const towards = targetX > sourceX || isStacked ? 1 : -1;
  const x1 = sourceX + (towards * NODE.width) / 2;
  const x2 = targetX - ((isStacked ? -1 : towards) * NODE.width) / 2;
  const y1 = sourceY - NODE.height / 2;
  const y2 = targetY - NODE.height / 2;
  // Within a row it arches over the cards in between.
  const arch = y1 === y2 && Math.abs(x2 - x1) > NODE.width ? NODE.height * 2 : 0;
  const cx = (x1 + x2) / 2 + (isStacked ? 80 : 0);
  const cy = (y1 + y2) / 2 - arch;
  const mx = (x1 + 2 * cx + x2) / 4;
  const my = (y1 + 2 * cy + y2) / 4;
  const stroke = "var(--color-warn)";
  return (
    <g>
      <title>{data?.rule}</title>
      <path
        d={`M${x1} ${y1}Q${cx} ${cy} ${x2} ${y2}`}
        style={{
          fill: "none",
          stroke,
          strokeWidth: 1.5,
          strokeDasharray: "1 5",
          strokeLinecap: "round",
        }}
      />
      <circle
        cx={mx}
        cy={my}
        r={7}
        style={{ fill: "var(--color-warn-wash)", stroke, strokeWidth: 1.25, pointerEvents: "all" }}
      />
      <path d={`M${mx - 4.5} ${my + 4.5}l9 -9`} style={{ stroke, strokeWidth: 1.25 }} />
      {data?.isLit && Math.abs(x2 - x1) > NODE.width && (
        <text
          x={mx}
          y={my - 11}
          textAnchor="middle"
          style={{
            fill: stroke,
            fontSize: 12,
            fontWeight: 500,
            stroke: "var(--color-surface)",
            strokeWidth: 4,
            paintOrder: "stroke",
          }}
        >
          {data.rule}
        </text>
      )}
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
