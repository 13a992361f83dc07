"use client";

import { Handle, Position } from "@xyflow/react";
import type { Node, NodeProps } from "@xyflow/react";
import clsx from "clsx";
import { ArrowLeftRight, Ban, ChevronDown, ChevronUp, TriangleAlert, Users } from "lucide-react";
import type { ReactNode } from "react";
import type { DropVerdict } from "@/lib/features/authoring/drop-verdicts";
import type { GraphNode } from "@/lib/features/authoring/graph";
import { TwoLineName } from "../policy/two-line-name";

export type Relation = "selected" | "above" | "below" | "unrelated";

export type RoleNodeType = Node<
  {
    role: GraphNode;
    /** How many of the roles on screen a rule keeps apart from this one. */
    conflicts: number;
    /** This role's relation to the selected role, if there is one. */
    relation: Relation | null;
    /** During a drag: why this role can't or should not be the drop target. */
    verdict: DropVerdict | null;
    onExpand: (side: "seniors" | "juniors") => void;
  },
  "role"
>;

const VERDICTS = {
  linked: "bg-wash text-soft",
  cycle: "bg-bad-wash text-bad",
  rule: "bg-warn-wash text-warn",
};
const TAG =
  "absolute bottom-[calc(100%-0.375rem)] left-0 z-10 line-clamp-2 max-w-full rounded px-1.5 text-xs leading-4 font-medium";

export function RoleNode({
  data: { role, conflicts, relation, verdict, onExpand },
}: NodeProps<RoleNodeType>): ReactNode {
  const expander = (side: "seniors" | "juniors"): ReactNode =>
    role.hidden[side] > 0 && (
      <button
        type="button"
        aria-label={`Show more ${side} of ${role.name}`}
        onClick={(event) => {
          event.stopPropagation();
          onExpand(side);
        }}
        className={clsx(
          "nopan absolute right-1.5 z-10 flex h-5 items-center rounded-full border border-edge bg-raised pr-1.5 pl-1 text-[0.6875rem] font-medium text-soft hover:border-accent hover:text-accent",
          side === "seniors" ? "-top-3" : "-bottom-3",
        )}
      >
        {side === "seniors" ? (
          <ChevronUp className="size-3!" />
        ) : (
          <ChevronDown className="size-3!" />
        )}
        {role.hidden[side].toLocaleString("en")}
      </button>
    );
  const isLit = relation !== null && relation !== "unrelated";

  return (
    <div
      title={role.name}
      className={clsx(
        "relative flex size-full flex-col justify-center gap-0.5 rounded-lg border px-2 text-ink shadow-card",
        role.isDrafted && "border-dashed",
        verdict?.obstacle === "cycle"
          ? "border-bad bg-bad-wash"
          : verdict?.obstacle === "rule"
            ? "border-warn bg-warn-wash"
            : isLit
              ? "border-accent bg-accent-wash"
              : relation
                ? "bg-canvas text-soft!"
                : "border-edge bg-raised hover:border-accent",
        relation === "selected" && "ring-2 ring-accent",
      )}
    >
      {verdict ? (
        <span className={clsx(TAG, VERDICTS[verdict.obstacle])}>{verdict.words}</span>
      ) : (
        role.isDrafted && <span className={clsx(TAG, "bg-accent-fill text-on-fill")}>New</span>
      )}
      {(relation === "above" || relation === "below") && !role.isDrafted && (
        <span className={clsx(TAG, "bg-accent-wash text-accent")}>
          {relation === "above" ? "Senior" : "Junior"}
        </span>
      )}
      <p className="line-clamp-2 text-[0.9375rem] leading-[1.0625rem] font-semibold wrap-anywhere">
        <TwoLineName name={role.name} />
      </p>
      <p className="flex items-center gap-1 text-[0.8125rem] leading-4 text-soft tabular-nums [&>svg]:size-3!">
        <Users /> {role.members.toLocaleString("en")}
        <ArrowLeftRight className="ml-1.5" /> {role.transactions.toLocaleString("en")}
        {conflicts > 0 && (
          <>
            <Ban className="ml-1.5 text-warn" /> {conflicts}
          </>
        )}
        {role.isUnusable && <TriangleAlert className="ml-2 text-warn" />}
      </p>
      {/* The whole card is the handle, so a drag can start and end anywhere on it. */}
      <Handle type="source" position={Position.Bottom} className="role-handle" />
      {expander("seniors")}
      {expander("juniors")}
    </div>
  );
}
