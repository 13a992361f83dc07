import clsx from "clsx";
import { ArrowDown, Check, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import type { Cell, GroupCell } from "@/lib/features/authoring/matrix/window";

function DraftDot(): ReactNode {
  return (
    <span className="absolute -top-0.5 -right-1 size-2 rounded-full bg-good ring-2 ring-surface" />
  );
}

/** Each kind of cell has its own shape as well as its own colour. */
export function CellMark({ cell }: { cell: Cell }): ReactNode {
  const { state, isNarrowed, conflict, isDrafted } = cell;
  const isDirect = state === "direct";
  const Icon = conflict ? TriangleAlert : isDirect ? Check : ArrowDown;
  return (
    <span
      className={clsx(
        "pointer-events-none relative grid size-4.5 shrink-0 place-items-center rounded-[5px]",
        state === "none" && "border border-dashed border-stroke",
        conflict
          ? isDirect
            ? "bg-bad-fill text-on-fill"
            : "bg-bad-wash text-bad"
          : isDirect
            ? isNarrowed
              ? "border-[1.5px] border-accent text-accent"
              : "bg-accent-fill text-on-fill"
            : state === "inherited" && "bg-accent-wash text-accent",
      )}
    >
      {state !== "none" &&
        (isNarrowed && !conflict ? (
          <span className="size-2.5 rounded-full border-[1.5px] border-current bg-[linear-gradient(90deg,currentColor_50%,transparent_50%)]" />
        ) : (
          <Icon className="size-3.5! stroke-[2.25]!" />
        ))}
      {isDrafted && <DraftDot />}
    </span>
  );
}

/** How many of an object's transactions the role holds. The mark is filled if that is all. */
export function GroupMark({ cell, count }: { cell: GroupCell; count: number }): ReactNode {
  const { held, conflict, isDrafted } = cell;
  return (
    <span
      className={clsx(
        "pointer-events-none relative flex h-4.5 min-w-5.5 items-center justify-center rounded-full px-0.5 text-[0.6875rem] font-semibold tabular-nums",
        conflict
          ? "bg-bad-wash text-bad"
          : held === count
            ? "bg-accent-fill text-on-fill"
            : "bg-accent-wash text-accent",
      )}
    >
      {conflict && <TriangleAlert className="size-2.5! stroke-[2.5]!" />}
      {held}
      {isDrafted && <DraftDot />}
    </span>
  );
}

export function groupCellInWords(cell: GroupCell | undefined, count: number): string {
  const parts = [
    `Holds ${cell?.held ?? 0} of ${count}`,
    cell?.conflict && `breaks ${cell.conflict}`,
    cell?.isDrafted && "changed in the draft",
  ];
  return parts.filter(Boolean).join(", ");
}

export function cellInWords(cell: Cell | undefined): string {
  if (!cell) return "Not allocated";
  const { state, isNarrowed, from, conflict, isDrafted } = cell;
  const parts = [
    state === "none"
      ? "Not allocated"
      : state === "direct"
        ? "Allocated"
        : `Inherited from ${from}`,
    isNarrowed && "narrowed",
    state === "direct" && from && `also inherited from ${from}`,
    conflict && `breaks ${conflict}`,
    isDrafted && "changed in the draft",
  ];
  return parts.filter(Boolean).join(", ");
}

const LEGEND: [string, Cell][] = [
  ["Direct", { state: "direct" }],
  ["Inherited", { state: "inherited" }],
  ["Narrowed", { state: "direct", isNarrowed: true }],
  ["Conflict", { state: "direct", conflict: "a rule" }],
  ["In the draft", { state: "none", isDrafted: true }],
];

export function Legend(): ReactNode {
  return (
    <ul
      aria-label="Legend"
      className="grid grid-cols-2 gap-x-3 gap-y-1.5 text-xs text-soft max-sm:grid-cols-1 max-sm:gap-y-0.5"
    >
      {LEGEND.map(([label, cell]) => (
        <li key={label} className="flex items-center gap-1.5">
          <CellMark cell={cell} /> {label}
        </li>
      ))}
    </ul>
  );
}
