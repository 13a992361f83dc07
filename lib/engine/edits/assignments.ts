import { isImplied, labelOf, mayBeHeldAtUnit, UNIT_ADMINISTRATOR } from "../model/built-ins";
import type { ChangeOf } from "../model/changes";
import { parseInstant } from "../model/instants";
import { isReserved, quote } from "../model/names";
import { refuse } from "../model/refusal";
import { NO_IDS } from "../model/types";
import type { Assignment, Id, Role, Unit, User } from "../model/types";
import { sortedIds, updated } from "./editor";
import type { Editor, Expectation } from "./editor";

interface Located {
  readonly user: User;
  readonly role: Role;
  readonly unit: Unit | null;
  readonly old: Assignment | undefined;
}

function locate(
  editor: Editor,
  names: { user: string; role: string; unit?: string | null },
  expect?: Expectation,
): Located {
  const { policy } = editor;
  const user = editor.find(policy.users, names.user);
  const role = editor.find(policy.roles, names.role);
  const unit = typeof names.unit === "string" ? editor.find(policy.units, names.unit) : null;
  const old = policy.findAssignment({ user: user.id, role: role.id, unit: unit?.id ?? null });
  if (expect === (old ? "new" : "existing")) {
    const is = old ? "is already" : "is not";
    const isHeldElsewhere = !old && policy.assignmentsOf(user.id, role.id).length > 0;
    const where = unit ? ` at ${quote(unit.name)}` : isHeldElsewhere ? " without a unit" : "";
    refuse(
      old ? "exists" : "not-found",
      `${quote(user.name)} ${is} assigned to ${quote(labelOf(role.name))}${where}.`,
    );
  }
  return { user, role, unit, old };
}

function checkAssignable(role: Role, unit: Unit | null): void {
  const label = quote(labelOf(role.name));
  if (isImplied(role.name))
    refuse("invalid", `${label} can't be assigned: people hold it by who they are.`);
  if (role.name === UNIT_ADMINISTRATOR && !unit)
    refuse("invalid", `${label} is held at a unit. Name the unit.`);
  if (unit && !mayBeHeldAtUnit(role.name)) {
    refuse(
      "invalid",
      `${label} can't be held at a unit. Of the built-in roles, only ${quote(UNIT_ADMINISTRATOR)} can.`,
    );
  }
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
  const { user, role, unit, old } = locate(editor, change, change.expect);
  checkAssignable(role, unit);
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
    unit: unit?.id ?? null,
    from,
    until,
    except: updated(change.except, old?.except ?? NO_IDS, (names) =>
      sortedIds(names.map((name) => restriction(editor, role, name))),
    ),
    selfGrantedBy: old?.selfGrantedBy ?? NO_IDS,
  });
}

/** With no `unit` field it removes them all, so a program that knows no units takes the role away. */
export function deassignUser(editor: Editor, change: ChangeOf<"deassignUser">): void {
  const { policy, base } = editor;
  const { user, role } = locate(editor, { ...change, unit: null });
  // The same list of changes may have deleted the unit first, and now be removing what it held.
  const former = typeof change.unit === "string" ? base.units.match(change.unit) : undefined;
  const removed =
    change.unit === undefined
      ? policy.assignmentsOf(user.id, role.id)
      : former && !policy.units.find(former.id) && !policy.units.match(former.name)
        ? [policy.findAssignment({ user: user.id, role: role.id, unit: former.id })]
        : [locate(editor, change).old];
  for (const assignment of removed) editor.write("assignment", assignment, null);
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
