"use client";

import clsx from "clsx";
import { Ban, Clock, Eye, MapPin } from "lucide-react";
import { useState } from "react";
import type { KeyboardEvent, ReactNode } from "react";
import { toast } from "sonner";
import { addToDraft, runDraftCommand } from "@/app/actions/draft";
import type { ConflictMatrix as Matrix, Pair } from "@/lib/features/authoring/conflict-matrix";
import { useDraftEdit } from "../context/use-draft";
import { useIsHydrated } from "../ui/use-is-hydrated";

const LOOKS = {
  free: { mark: null, style: "", words: "May be combined" },
  own: { mark: <Ban />, style: "bg-bad-fill text-on-fill", words: "Kept apart by their own rule" },
  held: { mark: <Ban />, style: "bg-bad-wash text-bad", words: "Kept apart by a wider rule" },
  unit: { mark: <MapPin />, style: "bg-bad-wash text-bad", words: "Kept apart at the same unit" },
  monitored: { mark: <Eye />, style: "bg-wash text-soft", words: "Only monitored" },
  active: { mark: <Clock />, style: "bg-warn-wash text-warn", words: "Can't be active together" },
};

const LEGEND = ["own", "held", "unit", "active", "monitored"] as const;

const ARROWS: Partial<Record<string, [number, number]>> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
};

function Mark({ kind }: Pick<Pair, "kind">): ReactNode {
  return (
    <span
      className={clsx(
        "grid size-5.5 place-items-center rounded-[5px] [&>svg]:size-3.5!",
        LOOKS[kind].style,
      )}
    >
      {LOOKS[kind].mark}
    </span>
  );
}

/** A triangle, with each role's name on the diagonal: it heads both its row and its column. */
export function ConflictMatrix({ roles, pairs }: Matrix): ReactNode {
  const isHydrated = useIsHydrated();
  const { mutate, isPending, variables } = useDraftEdit(
    (edit: NonNullable<Pair["toggle"]>, version) =>
      "do" in edit ? runDraftCommand(edit, version) : addToDraft(edit),
  );
  const [[row = 1, column = 0], setCursor] = useState<number[]>([]);
  const [pointed, setPointed] = useState<number[]>([]);
  const hasUnitPairs = pairs.flat().some(({ kind }) => kind === "unit");

  function onKeyDown(event: KeyboardEvent<HTMLElement>): void {
    const step = ARROWS[event.key];
    if (!step) return;
    event.preventDefault();
    event.currentTarget
      .querySelector<HTMLElement>(`[data-pair="${row + step[0]} ${column + step[1]}"]`)
      ?.focus();
  }

  function toggle({ toggle: changes, rule }: Pair): void {
    if (!changes)
      toast(`This pair is kept apart by the rule "${rule}". Edit that rule to change it.`);
    // A double click counts once, and a quick click on another pair counts too.
    else if (!isPending || variables !== changes) mutate(changes);
  }

  return (
    <div className="flex flex-wrap items-start justify-between gap-4 p-4">
      <div
        role="group"
        aria-label="Pairs of roles"
        className="max-w-full overflow-x-auto p-0.5"
        onKeyDown={onKeyDown}
        onMouseLeave={() => setPointed([])}
      >
        {roles.map((role, i) => (
          <div key={role.id} className="flex h-7 w-max items-center">
            {pairs[i]?.map((pair, j) => {
              const label = `${roles[j]?.name} and ${role.name}: ${LOOKS[pair.kind].words}${pair.rule ? ` (${pair.rule})` : ""}`;
              return (
                <button
                  key={j}
                  type="button"
                  disabled={!isHydrated}
                  data-pair={`${i} ${j}`}
                  tabIndex={
                    i === Math.min(row, roles.length - 1) && j === Math.min(column, i - 1) ? 0 : -1
                  }
                  aria-label={label}
                  aria-pressed={pair.kind === "own"}
                  title={label}
                  onFocus={() => [setCursor, setPointed].forEach((set) => set([i, j]))}
                  onMouseEnter={() => setPointed([i, j])}
                  onClick={() => toggle(pair)}
                  className={clsx(
                    "grid size-7 place-items-center border-r border-b -outline-offset-2! first:border-l",
                    j === i - 1 && "border-t",
                    ((i === pointed[0] && j >= (pointed[1] ?? 0)) ||
                      (j === pointed[1] && i <= (pointed[0] ?? 0))) &&
                      "bg-wash",
                  )}
                >
                  <Mark kind={pair.kind} />
                </button>
              );
            })}
            <span
              className={clsx(
                "max-w-72 truncate pl-2 font-medium",
                pointed.includes(i) && "text-accent",
              )}
            >
              {role.name}
            </span>
          </div>
        ))}
      </div>
      <ul aria-label="Legend" className="space-y-1.5 text-xs text-soft">
        {LEGEND.filter((kind) => kind !== "unit" || hasUnitPairs).map((kind) => (
          <li key={kind} className="flex items-center gap-2">
            <Mark kind={kind} /> {LOOKS[kind].words}
          </li>
        ))}
      </ul>
    </div>
  );
}
