import { FolderInput, Pencil, Plus, Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import type { Id, Unit } from "@/lib/engine/model/types";
import { Modal } from "../ui/dialog";
import { DeleteUnitForm } from "./delete-unit-form";
import type { Tree } from "./tree-rows";
import { MoveUnitForm, NewUnitForm, RenameUnitForm } from "./unit-forms";

/** What can be done to a unit in the tree, each with the key that does it. */
export const UNIT_EDITS = {
  add: { words: "Add a unit under", Icon: Plus, key: "A" },
  rename: { words: "Rename", Icon: Pencil, key: "R" },
  move: { words: "Move", Icon: FolderInput, key: "M" },
  delete: { words: "Delete", Icon: Trash2, key: "Delete" },
};

export type UnitEditKind = keyof typeof UNIT_EDITS;
export const UNIT_EDIT_KINDS = Object.keys(UNIT_EDITS) as UnitEditKind[];

export interface UnitEdit {
  readonly kind: UnitEditKind;
  readonly unit: Unit;
  /** The parent that a drag chose. */
  readonly to?: Id | null;
}

interface UnitDialogProps {
  readonly tree: Tree;
  readonly edit: UnitEdit;
  readonly onClose: () => void;
}

export function UnitDialog({
  tree,
  edit: { kind, unit, to },
  onClose,
}: UnitDialogProps): ReactNode {
  const nameOf = (id: Id | null): string => (id === null ? "" : (tree.byId.get(id)?.name ?? ""));
  const parent = nameOf(unit.parent);
  return (
    <Modal title={`${UNIT_EDITS[kind].words} ${unit.name}`} onClose={onClose}>
      {kind === "add" && <NewUnitForm parent={unit.name} />}
      {kind === "rename" && <RenameUnitForm unit={unit.name} />}
      {kind === "move" && (
        <MoveUnitForm unit={unit.name} from={parent} to={to === undefined ? parent : nameOf(to)} />
      )}
      {kind === "delete" && <DeleteUnitForm unit={unit} parent={parent} />}
    </Modal>
  );
}
