import { useEffect, useEffectEvent, useState } from "react";
import type { DragEvent, HTMLAttributes } from "react";
import { toast } from "sonner";
import type { Id } from "@/lib/engine/model/types";
import type { UnitNode } from "@/lib/features/policy/units";
import { obstacleToDrop } from "./tree-rows";
import type { DropObstacle } from "./tree-rows";
import type { TreeState } from "./use-tree";

export interface TreeDrag {
  readonly dragged: UnitNode | null;
  /** What a drop would do, if the pointer is over this parent. Null is the top level. */
  readonly verdictAt: (parent: Id | null) => DropObstacle | "move" | null;
  readonly sourceProps: (unit: UnitNode) => HTMLAttributes<HTMLElement>;
  readonly targetProps: (parent: Id | null) => HTMLAttributes<HTMLElement>;
}

const OPEN_AFTER_MS = 700;

/** Dragging a unit onto another. Resting on a closed unit opens it. */
export function useTreeDrag(
  { tree, select, setOpen }: TreeState,
  onMove: (unit: UnitNode, parent: Id | null) => void,
): TreeDrag {
  const [dragged, setDragged] = useState<UnitNode | null>(null);
  const [over, setOver] = useState<Id | null>();

  const open = useEffectEvent((id: Id) => id !== dragged?.id && setOpen(id, true));
  useEffect(() => {
    if (typeof over !== "number") return;
    const timer = setTimeout(() => open(over), OPEN_AFTER_MS);
    return () => clearTimeout(timer);
  }, [over]);

  function end(): void {
    setDragged(null);
    setOver(undefined);
  }

  function drop(unit: UnitNode, parent: Id | null): void {
    end();
    const obstacle = obstacleToDrop(tree, unit, parent);
    if (obstacle === null) onMove(unit, parent);
    if (obstacle === "cycle") {
      const target = tree.byId.get(parent ?? unit.id)?.name;
      toast.error(`${unit.name} can't move under ${target}, which is below it.`);
    }
  }

  function targetProps(parent: Id | null): HTMLAttributes<HTMLElement> {
    if (!dragged) return {};
    const hover = (event: DragEvent): void => {
      event.preventDefault();
      setOver(parent);
    };
    return {
      onDragEnter: hover,
      onDragOver: hover,
      onDragLeave({ currentTarget, relatedTarget }) {
        if (!currentTarget.contains(relatedTarget as Node | null))
          setOver((current) => (current === parent ? undefined : current));
      },
      onDrop(event) {
        event.preventDefault();
        drop(dragged, parent);
      },
    };
  }

  return {
    dragged,
    verdictAt: (parent) =>
      dragged && over === parent ? (obstacleToDrop(tree, dragged, parent) ?? "move") : null,
    sourceProps: (unit) => ({
      draggable: true,
      onDragStart({ dataTransfer }) {
        dataTransfer.effectAllowed = "move";
        dataTransfer.setData("text/plain", unit.name);
        select(unit.id);
        setDragged(unit);
      },
      onDragEnd: end,
    }),
    targetProps,
  };
}
