import { isImplied, labelOf } from "../model/built-ins";
import type { ChangeOf } from "../model/changes";
import { parseInstant } from "../model/instants";
import { isReserved, quote } from "../model/names";
import { refuse } from "../model/refusal";
import { NO_IDS } from "../model/types";
import type { Assignment, Id, Role, User } from "../model/types";
import { sortedIds, updated } from "./editor";
import type { Editor, Expectation } from "./editor";

function locate(
  editor: Editor,
  names: { user: string; role: string },
  expect?: Expectation,
): { user: User; role: Role; old: Assignment | undefined } {
  const { users, roles, assignmentsByUser } = editor.policy;
  const user = editor.find(users, names.user);
  const role = editor.find(roles, names.role);
  const old = assignmentsByUser.of(user.id).get(role.id);
  if (expect === (old ? "new" : "existing")) {
    const is = old ? "is already" : "is not";
    refuse(
      old ? "exists" : "not-found",
      `${quote(user.name)} ${is} assigned to ${quote(labelOf(role.name))}.`,
    );
  }
  return { user, role, old };
}

function restriction(editor: Editor, role: Role, name: string): Id {
  const transaction = editor.find(editor.policy.transactions, name);
  if (isReserved(transaction.name) !== isReserved(role.name)) {
    refuse(
      "invalid",
      `${quote(role.name)} can never hold ${quote(transaction.name)}, so it can't be excepted.`,
    );
  }
  return transaction.id;
}

export function assignUser(editor: Editor, change: ChangeOf<"assignUser">): void {
  const { user, role, old } = locate(editor, change, change.expect);
  if (isImplied(role.name))
    refuse(
      "invalid",
      `${quote(labelOf(role.name))} can't be assigned: people hold it by who they are.`,
    );
  const from = updated(change.from, old?.from ?? null, (typed) =>
    typed === null ? null : parseInstant(typed, "start"),
  );
  const until = updated(change.until, old?.until ?? null, (typed) =>
    typed === null ? null : parseInstant(typed, "end"),
  );
  if (from !== null && until !== null && until <= from) {
    refuse(
      "invalid",
      `The assignment of ${quote(user.name)} to ${quote(labelOf(role.name))} must end after it starts.`,
    );
  }
  editor.write("assignment", old, {
    user: user.id,
    role: role.id,
    from,
    until,
    except: updated(change.except, old?.except ?? NO_IDS, (names) =>
      sortedIds(names.map((name) => restriction(editor, role, name))),
    ),
    selfGrantedBy: old?.selfGrantedBy ?? NO_IDS,
  });
}

export function deassignUser(editor: Editor, change: ChangeOf<"deassignUser">): void {
  editor.write("assignment", locate(editor, change).old, null);
}

export function editRestriction(
  editor: Editor,
  change: ChangeOf<"addRestriction" | "deleteRestriction">,
): void {
  const adding = change.op === "addRestriction";
  const { role, old } = locate(editor, change, adding ? "existing" : undefined);
  const transaction = restriction(editor, role, change.transaction);
  if (!old) return;
  const except = adding
    ? sortedIds([...old.except, transaction])
    : old.except.filter((id) => id !== transaction);
  editor.write("assignment", old, { ...old, except });
}
