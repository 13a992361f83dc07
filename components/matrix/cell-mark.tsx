import clsx from "clsx";
import { ArrowDown, Check, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import type { Cell } from "@/lib/features/authoring/matrix/window";

/** Each kind of cell has its own shape as well as its own colour. */
export function CellMark({ cell }: { cell: Cell }): ReactNode {
  const { state, isNarrowed, conflict, isDrafted } = cell;
  const isDirect = state === "direct";
  const Icon = conflict ? TriangleAlert : isDirect ? Check : ArrowDown;
  return (
    <span
      className={clsx(
        "pointer-events-none relative grid size-5 shrink-0 place-items-center rounded-[5px]",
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
      {isDrafted && (
        <span className="absolute -top-1 -right-1 size-2 rounded-full bg-good ring-2 ring-surface" />
      )}
    </span>
  );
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
