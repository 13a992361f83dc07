import { withDefaults } from "../facts/defaults";
import type { PathTo } from "../facts/kinds";
import type { ChangeOf } from "../model/changes";
import { accountFor } from "../model/exhaustive";
import type { Unit } from "../model/types";
import { updated } from "./editor";
import type { Editor } from "./editor";

function withDetails(editor: Editor, unit: Unit, change: ChangeOf<"addUnit" | "updateUnit">): Unit {
  return {
    id: unit.id,
    name: unit.name,
    parent: updated(change.parent, unit.parent, (name) =>
      name === null ? null : editor.find(editor.policy.units, name).id,
    ),
  };
}

export function addUnit(editor: Editor, change: ChangeOf<"addUnit">): void {
  const { units, nextId } = editor.policy;
  const old = editor.findExisting(units, change.unit, change.expect);
  const unit =
    old ?? withDefaults("unit", { id: nextId, name: editor.uniqueName(units, change.unit) });
  editor.write("unit", old, withDetails(editor, unit, change));
}

export function updateUnit(editor: Editor, change: ChangeOf<"updateUnit">): void {
  const { units } = editor.policy;
  const old = editor.find(units, change.unit);
  const name = updated(change.name, old.name, (typed) => editor.uniqueName(units, typed, old.id));
  editor.write("unit", old, withDetails(editor, { ...old, name }, change));
}

accountFor<PathTo<"unit">>({
  "unit.parent": "checkUnits refuses the deletion",
  "assignment.unit": "checkUnits refuses the deletion, as no unit would mean everywhere",
});

export function deleteUnit(editor: Editor, change: ChangeOf<"deleteUnit">): void {
  editor.write("unit", editor.find(editor.policy.units, change.unit), null);
}
