import { useMemo, useState } from "react";
import type { Id } from "@/lib/engine/model/types";
import type { UnitNode } from "@/lib/features/policy/units";
import { firstPlaced, rowsOf, treeOf, unitsAbove } from "./tree-rows";
import type { Openness, Tree, TreeRow } from "./tree-rows";

export interface TreeState {
  readonly tree: Tree;
  readonly rows: readonly TreeRow[];
  /** The position of the row that the keyboard acts on. */
  readonly cursor: number;
  readonly select: (id: Id) => void;
  readonly setOpen: (id: Id, isOpen: boolean) => void;
  readonly setAllOpen: (isOpen: boolean) => void;
}

const UNTOUCHED: Openness = { all: null, toggled: new Map() };

function openedTo(tree: Tree, { all, toggled }: Openness, id: Id | undefined): Openness {
  const above = id === undefined ? [] : unitsAbove(tree, id);
  return { all, toggled: new Map([...toggled, ...above.map((each) => [each, true] as const)]) };
}

/** What is open and selected. A unit that is added or moved is brought into view. */
export function useTree(units: readonly UnitNode[], search: string, initial?: Id): TreeState {
  const tree = useMemo(() => treeOf(units), [units]);
  const [selected, select] = useState(initial);
  const [openness, setOpenness] = useState(() => openedTo(tree, UNTOUCHED, initial));
  const [shown, setShown] = useState({ tree, search });
  if (shown.tree !== tree || shown.search !== search) {
    const isSameSearch = shown.search === search;
    const placed = firstPlaced(shown.tree, tree);
    // Clearing a search leaves open the way to the unit that was chosen in it.
    const kept = isSameSearch || search ? undefined : selected;
    const parentOfDeleted =
      selected === undefined || tree.byId.has(selected)
        ? undefined
        : shown.tree.byId.get(selected)?.parent;
    setShown({ tree, search });
    setOpenness(openedTo(tree, isSameSearch ? openness : UNTOUCHED, placed ?? kept));
    select(placed ?? parentOfDeleted ?? selected);
  }
  const rows = useMemo(() => rowsOf(tree, openness, search !== ""), [tree, openness, search]);
  return {
    tree,
    rows,
    cursor: Math.max(
      0,
      rows.findIndex(({ unit }) => unit.id === selected),
    ),
    select,
    setOpen: (id, isOpen) =>
      setOpenness(({ all, toggled }) => ({ all, toggled: new Map(toggled).set(id, isOpen) })),
    setAllOpen: (all) => setOpenness({ all, toggled: new Map() }),
  };
}
