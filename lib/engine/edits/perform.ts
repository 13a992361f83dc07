import type { Change } from "../model/changes";
import { assignUser, deassignUser, editRestriction } from "./assignments";
import type { Editor } from "./editor";
import { addRole, copyRole, deleteRole, editInheritance, setRoleOwner, updateRole } from "./roles";
import {
  addRule,
  deleteRule,
  editRuleMember,
  endException,
  grantException,
  updateRule,
} from "./rules";
import {
  addTransaction,
  allocateTransaction,
  deallocateTransaction,
  deleteTransaction,
  updateTransaction,
} from "./transactions";
import { addUnit, deleteUnit, updateUnit } from "./units";
import { addUser, deleteUser, offboardUser, updateUser } from "./users";

type Edits = {
  [Op in Change["op"]]: (editor: Editor, change: Extract<Change, { op: Op }>) => void;
};

const EDITS: Edits = {
  addUser,
  updateUser,
  offboardUser,
  deleteUser,
  addUnit,
  updateUnit,
  deleteUnit,
  addRole,
  updateRole,
  setRoleOwner,
  copyRole,
  deleteRole,
  addInheritance: editInheritance,
  deleteInheritance: editInheritance,
  addTransaction,
  updateTransaction,
  deleteTransaction,
  allocateTransaction,
  deallocateTransaction,
  assignUser,
  deassignUser,
  addRestriction: editRestriction,
  deleteRestriction: editRestriction,
  addRule,
  updateRule,
  deleteRule,
  addRuleMember: editRuleMember,
  deleteRuleMember: editRuleMember,
  grantException,
  endException,
};

/**
 * An edit checks its own input before it writes. Constraints across facts are checked after the
 * last edit.
 */
export function perform(editor: Editor, change: Change): void {
  (EDITS[change.op] as (editor: Editor, change: Change) => void)(editor, change);
}
