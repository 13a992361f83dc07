// The tree of units as the flat list of rows that is on screen.
import { groupedBy } from "@/lib/engine/model/grouping";
import type { Id } from "@/lib/engine/model/types";
import type { UnitNode } from "@/lib/features/policy/units";

export interface Tree {
  readonly byId: ReadonlyMap<Id, UnitNode>;
  /** By parent. The top ones are under null. */
  readonly children: ReadonlyMap<Id | null, readonly UnitNode[]>;
}

export function treeOf(units: readonly UnitNode[]): Tree {
  const children = groupedBy(units.map((unit) => [unit.parent, unit]));
  return { byId: new Map(units.map((unit) => [unit.id, unit])), children };
}

/** The units above this one, nearest first. */
export function unitsAbove({ byId }: Tree, id: Id): Id[] {
  const above: Id[] = [];
  for (let at = byId.get(id)?.parent ?? null; at !== null; at = byId.get(at)?.parent ?? null)
    above.push(at);
  return above;
}

/** Which units are open. One that is not in `toggled` follows `all`, or else the default. */
export interface Openness {
  readonly all: boolean | null;
  readonly toggled: ReadonlyMap<Id, boolean>;
}

export interface TreeRow {
  readonly unit: UnitNode;
  /** From 1. */
  readonly level: number;
  /** Among the siblings that are shown, from 1. */
  readonly position: number;
  readonly siblings: number;
  readonly subunits: number;
  readonly isOpen: boolean;
  /** Shown only because a search found a unit below it. */
  readonly isContext: boolean;
}

/** A tree of up to this many units starts fully open. */
const SMALL_TREE = 60;

/** A search shows the units that match, and the way down to each. */
export function rowsOf(tree: Tree, { all, toggled }: Openness, isSearching: boolean): TreeRow[] {
  const found = new Set<Id>();
  const leadsToFound = new Set<Id | null>(isSearching ? [null] : []);
  for (const { id, isFound } of isSearching ? tree.byId.values() : []) {
    if (!isFound) continue;
    found.add(id);
    for (const above of unitsAbove(tree, id)) leadsToFound.add(above);
  }
  const hasOneTop = tree.children.get(null)?.length === 1;
  const startsOpen = (id: Id, level: number): boolean =>
    isSearching ? leadsToFound.has(id) : tree.byId.size <= SMALL_TREE || (hasOneTop && level === 1);

  const rows: TreeRow[] = [];
  function addBelow(parent: Id | null, level: number): void {
    const shown = (tree.children.get(parent) ?? []).filter(
      ({ id }) => !leadsToFound.has(parent) || found.has(id) || leadsToFound.has(id),
    );
    for (const [i, unit] of shown.entries()) {
      const subunits = tree.children.get(unit.id)?.length ?? 0;
      const isOpen = subunits > 0 && (toggled.get(unit.id) ?? all ?? startsOpen(unit.id, level));
      const isContext = leadsToFound.has(unit.id) && !found.has(unit.id);
      rows.push({
        unit,
        level,
        position: i + 1,
        siblings: shown.length,
        subunits,
        isOpen,
        isContext,
      });
      if (isOpen) addBelow(unit.id, level + 1);
    }
  }
  addBelow(null, 1);
  return rows;
}

export type DropObstacle = "itself" | "already" | "cycle";

/** Why the unit can't move under `parent`, as far as the tree's shape says. Null is the top. */
export function obstacleToDrop(tree: Tree, unit: UnitNode, parent: Id | null): DropObstacle | null {
  if (parent === unit.id) return "itself";
  if (parent === unit.parent) return "already";
  return parent !== null && unitsAbove(tree, parent).includes(unit.id) ? "cycle" : null;
}

/** The first unit that is new in `after`, or has another parent there. */
export function firstPlaced(before: Tree, after: Tree): Id | undefined {
  for (const { id, parent } of after.byId.values())
    if (before.byId.get(id)?.parent !== parent) return id;
  return undefined;
}
