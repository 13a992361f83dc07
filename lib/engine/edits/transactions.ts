import { withDefaults } from "../facts/defaults";
import type { PathTo } from "../facts/kinds";
import { cleanAccess } from "../model/access";
import type { ChangeOf } from "../model/changes";
import { accountFor } from "../model/exhaustive";
import { cleanName, cleanText, quote } from "../model/names";
import { refuse } from "../model/refusal";
import { NO_IDS } from "../model/types";
import type { Access, Transaction } from "../model/types";
import { updated } from "./editor";
import type { Editor } from "./editor";

function withDetails(
  editor: Editor,
  transaction: Transaction,
  change: ChangeOf<"addTransaction" | "updateTransaction">,
): Transaction {
  return {
    id: transaction.id,
    name: transaction.name,
    action: updated(change.action, transaction.action, (typed) =>
      editor.unreserved(cleanName(typed, "action")),
    ),
    description: updated(change.description, transaction.description, (text) =>
      cleanText(text, "description"),
    ),
    access: updated(change.access, transaction.access, cleanAccess),
  };
}

export function addTransaction(editor: Editor, change: ChangeOf<"addTransaction">): void {
  const { transactions, nextId } = editor.policy;
  const old = editor.findExisting(transactions, change.transaction, change.expect);
  const name = old?.name ?? editor.uniqueName(transactions, change.transaction);
  const transaction = old ?? withDefaults("transaction", { id: nextId, name, action: name });
  editor.write("transaction", old, withDetails(editor, transaction, change));
}

/** A rename keeps the action, because applications ask by it. */
export function updateTransaction(editor: Editor, change: ChangeOf<"updateTransaction">): void {
  const { transactions } = editor.policy;
  const old = editor.findEditable(transactions, change.transaction);
  const name = updated(change.name, old.name, (typed) =>
    editor.uniqueName(transactions, typed, old.id),
  );
  editor.write("transaction", old, withDetails(editor, { ...old, name }, change));
}

accountFor<PathTo<"transaction" | "member">>({
  "allocation.transaction": "removed",
  "assignment.except": "taken out of the list",
  "rule.members": "checkIntegrity refuses the deletion",
  "exception.covers": "checkConflicts trims it",
});

export function deleteTransaction(editor: Editor, change: ChangeOf<"deleteTransaction">): void {
  const { transactions, allocationsByTransaction, assignmentsByRestriction } = editor.policy;
  const transaction = editor.findEditable(transactions, change.transaction);
  for (const allocation of [...allocationsByTransaction.of(transaction.id).values()]) {
    editor.write("allocation", allocation, null);
  }
  for (const assignment of [...assignmentsByRestriction.of(transaction.id).values()]) {
    const except = assignment.except.filter((id) => id !== transaction.id);
    editor.write("assignment", assignment, { ...assignment, except });
  }
  editor.write("transaction", transaction, null);
}

function cleanNarrowing(typed: Access | null): Access | null {
  if (typed?.length === 0)
    refuse("invalid", "An allocation can't be narrowed to nothing. Remove it instead.");
  return typed && cleanAccess(typed);
}

export function allocateTransaction(editor: Editor, change: ChangeOf<"allocateTransaction">): void {
  const { roles, transactions, allocationsByRole } = editor.policy;
  const role = editor.findEditable(roles, change.role);
  const transaction = editor.findEditable(transactions, change.transaction);
  const old = allocationsByRole.of(role.id).get(transaction.id);
  if (change.expect === (old ? "new" : "existing")) {
    const has = old ? "already has" : "no longer has";
    refuse(
      old ? "exists" : "not-found",
      `${quote(role.name)} ${has} the transaction ${quote(transaction.name)}.`,
    );
  }
  editor.write("allocation", old, {
    role: role.id,
    transaction: transaction.id,
    access: updated(change.access, old?.access ?? null, cleanNarrowing),
    onlyOwn: updated(change.onlyOwn, old?.onlyOwn ?? null, (typed) =>
      typed === null ? null : cleanName(typed, "owner property"),
    ),
    selfGrantedBy: old?.selfGrantedBy ?? NO_IDS,
  });
}

export function deallocateTransaction(
  editor: Editor,
  change: ChangeOf<"deallocateTransaction">,
): void {
  const { roles, transactions, allocationsByRole } = editor.policy;
  const role = editor.findEditable(roles, change.role);
  const transaction = editor.findEditable(transactions, change.transaction);
  editor.write("allocation", allocationsByRole.of(role.id).get(transaction.id), null);
}
