import clsx from "clsx";
import { ChevronRight, GripVertical, ShieldCheck } from "lucide-react";
import type { CSSProperties, ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import { FIRST_PROVISIONAL_ID } from "@/lib/engine/model/types";
import { Badge } from "../ui/badge";
import { Button } from "../ui/button";
import { Link } from "../ui/link";
import type { TreeRow } from "./tree-rows";
import { UNIT_EDIT_KINDS, UNIT_EDITS } from "./unit-dialog";
import type { UnitEdit } from "./unit-dialog";
import type { TreeState } from "./use-tree";
import type { TreeDrag } from "./use-tree-drag";

export const ROW_HEIGHT = 36;

export const DROP_LOOKS = {
  move: {
    style: "bg-accent-wash inset-ring inset-ring-accent",
    tone: "accent",
    words: "Move here",
  },
  already: { style: "", tone: "neutral", words: "Already here" },
  cycle: { style: "bg-bad-wash", tone: "bad", words: "Would make a cycle" },
  itself: null,
} as const;

/** A unit that only the draft has, has no page yet. */
export function pageOfUnit({ id }: { id: number }): string | null {
  return id < FIRST_PROVISIONAL_ID ? `/units/${id}` : null;
}

interface UnitRowProps {
  readonly row: TreeRow;
  readonly top: number;
  readonly isCursor: boolean;
  readonly state: TreeState;
  readonly drag: TreeDrag;
  /** Null if the viewer may only look. */
  readonly onEdit: ((edit: UnitEdit) => void) | null;
}

export function UnitRow({ row, top, isCursor, state, drag, onEdit }: UnitRowProps): ReactNode {
  const { unit, level, subunits, isOpen, isContext } = row;
  const verdict = drag.verdictAt(unit.id);
  const drop = verdict && DROP_LOOKS[verdict];
  const page = pageOfUnit(unit);
  const name = clsx("min-w-0 truncate", isContext ? "text-soft" : "font-medium");
  return (
    <div
      role="treeitem"
      aria-label={unit.name}
      aria-level={level}
      aria-posinset={row.position}
      aria-setsize={row.siblings}
      aria-expanded={subunits > 0 ? isOpen : undefined}
      aria-selected={isCursor}
      tabIndex={isCursor ? 0 : -1}
      onFocus={() => state.select(unit.id)}
      style={{ top, height: ROW_HEIGHT, "--depth": level - 1 } as CSSProperties}
      className={clsx(
        "group absolute inset-x-1.5 flex items-center gap-1 rounded-lg pr-1 -outline-offset-2!",
        drop?.style,
        !drag.dragged && "focus-within:bg-wash hover:bg-wash",
        drag.dragged?.id === unit.id && "opacity-50",
      )}
      {...(onEdit && drag.sourceProps(unit))}
      {...drag.targetProps(unit.id)}
    >
      <GripVertical
        className={clsx(
          "cursor-grab text-soft opacity-0 max-sm:hidden",
          onEdit && "group-hover:opacity-100",
        )}
      />
      <span className="tree-guides h-full shrink-0" />
      {subunits > 0 ? (
        <button
          type="button"
          tabIndex={-1}
          aria-label={`${isOpen ? "Collapse" : "Expand"} ${unit.name}`}
          className="-ml-1 grid size-6 shrink-0 place-items-center rounded-md text-soft hover:text-ink"
          onClick={() => state.setOpen(unit.id, !isOpen)}
        >
          <ChevronRight className={clsx("transition-transform", isOpen && "rotate-90")} />
        </button>
      ) : (
        <span className="-ml-1 w-6 shrink-0" />
      )}
      {page ? (
        <Link
          href={page}
          tabIndex={-1}
          draggable={false}
          title={unit.name}
          className={clsx(name, "underline-offset-2 hover:text-accent hover:underline")}
        >
          <bdi>{unit.name}</bdi>
        </Link>
      ) : (
        <bdi className={name}>{unit.name}</bdi>
      )}
      <span className="ml-1 flex flex-1 items-center gap-2 text-xs whitespace-nowrap text-soft">
        {!page && <Badge tone="accent">New</Badge>}
        {subunits > 0 && !isOpen && plural(subunits, "unit")}
        {drop && <Badge tone={drop.tone}>{drop.words}</Badge>}
      </span>
      <span className="flex w-32 shrink-0 items-center gap-1 text-xs text-soft max-md:hidden">
        {unit.administrators > 0 && (
          <>
            <ShieldCheck className="size-3.5! text-accent" />
            {plural(unit.administrators, "administrator")}
          </>
        )}
      </span>
      <span className="w-32 shrink-0 pr-3 text-right text-xs text-soft tabular-nums max-sm:hidden">
        {unit.people > 0 && `${plural(unit.people, "person", "people")} here`}
      </span>
      {onEdit && (
        <span
          className={clsx(
            "flex shrink-0 opacity-0 group-focus-within:opacity-100",
            !drag.dragged && "group-hover:opacity-100",
            "max-sm:not-group-focus-within:hidden",
          )}
        >
          {UNIT_EDIT_KINDS.map((kind) => {
            const { words, Icon, key } = UNIT_EDITS[kind];
            return (
              <Button
                key={kind}
                look="quiet"
                size="icon"
                tabIndex={isCursor ? 0 : -1}
                aria-label={`${words} ${unit.name}`}
                title={`${words} ${unit.name} (${key})`}
                onClick={() => onEdit({ kind, unit })}
              >
                <Icon />
              </Button>
            );
          })}
        </span>
      )}
    </div>
  );
}
