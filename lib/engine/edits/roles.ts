import { withDefaults } from "../facts/defaults";
import type { PathTo } from "../facts/kinds";
import type { ChangeOf } from "../model/changes";
import { accountFor } from "../model/exhaustive";
import { cleanText, quote } from "../model/names";
import { refuse } from "../model/refusal";
import { NO_IDS } from "../model/types";
import type { Role } from "../model/types";
import { updated } from "./editor";
import type { Editor } from "./editor";

function withDetails(role: Role, change: ChangeOf<"addRole" | "updateRole">): Role {
  return {
    id: role.id,
    name: role.name,
    description: updated(change.description, role.description, (text) =>
      cleanText(text, "description"),
    ),
    owner: role.owner,
    delegable: change.delegable ?? role.delegable,
  };
}

export function addRole(editor: Editor, change: ChangeOf<"addRole">): void {
  const { roles, nextId } = editor.policy;
  const old = editor.findExisting(roles, change.role, change.expect);
  const role =
    old ?? withDefaults("role", { id: nextId, name: editor.uniqueName(roles, change.role) });
  editor.write("role", old, withDetails(role, change));
}

export function updateRole(editor: Editor, change: ChangeOf<"updateRole">): void {
  const { roles } = editor.policy;
  const old = editor.findEditable(roles, change.role);
  const name = updated(change.name, old.name, (typed) => editor.uniqueName(roles, typed, old.id));
  editor.write("role", old, withDetails({ ...old, name }, change));
}

export function setRoleOwner(editor: Editor, change: ChangeOf<"setRoleOwner">): void {
  const { roles, users } = editor.policy;
  const old = editor.findEditable(roles, change.role);
  const owner = change.owner === null ? null : editor.find(users, change.owner);
  if (owner?.service)
    refuse(
      "invalid",
      `${quote(owner.name)} is a service account, and a role's owner must be a person.`,
    );
  editor.write("role", old, { ...old, owner: owner?.id ?? null });
}

/**
 * The copy has the same juniors and allocations, and no members, seniors or owner. It is not
 * delegable, and rules that name the role don't name it.
 */
export function copyRole(editor: Editor, change: ChangeOf<"copyRole">): void {
  const { roles, juniors, allocationsByRole, nextId: id } = editor.policy;
  const original = editor.findEditable(roles, change.role);
  editor.write("role", null, {
    id,
    name: editor.uniqueName(roles, change.name),
    description: original.description,
    owner: null,
    delegable: false,
  });
  for (const link of juniors.of(original.id).values())
    editor.write("inheritance", null, { ...link, senior: id, selfGrantedBy: NO_IDS });
  for (const link of allocationsByRole.of(original.id).values())
    editor.write("allocation", null, { ...link, role: id, selfGrantedBy: NO_IDS });
}

accountFor<PathTo<"role" | "member">>({
  "inheritance.senior": "removed",
  "inheritance.junior": "removed",
  "assignment.role": "removed",
  "allocation.role": "removed",
  "rule.members": "checkIntegrity refuses the deletion",
  "exception.covers": "checkConflicts trims it",
});

/**
 * Its seniors lose what they inherited through it: closing the gap would be a grant that nobody
 * asked for.
 */
export function deleteRole(editor: Editor, change: ChangeOf<"deleteRole">): void {
  const { roles, juniors, seniors, assignmentsByRole, allocationsByRole } = editor.policy;
  const role = editor.findEditable(roles, change.role);
  for (const link of [...juniors.of(role.id).values(), ...seniors.of(role.id).values()]) {
    if (juniors.of(link.senior).has(link.junior)) editor.write("inheritance", link, null);
  }
  for (const assignment of [...assignmentsByRole.of(role.id).values()])
    editor.write("assignment", assignment, null);
  for (const allocation of [...allocationsByRole.of(role.id).values()])
    editor.write("allocation", allocation, null);
  editor.write("role", role, null);
}

export function editInheritance(
  editor: Editor,
  change: ChangeOf<"addInheritance" | "deleteInheritance">,
): void {
  const { roles, juniors } = editor.policy;
  const senior = editor.findEditable(roles, change.senior).id;
  const junior = editor.findEditable(roles, change.junior).id;
  const old = juniors.of(senior).get(junior);
  const link = old ?? { senior, junior, selfGrantedBy: NO_IDS };
  editor.write("inheritance", old, change.op === "addInheritance" ? link : null);
}
