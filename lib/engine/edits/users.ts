import { withDefaults } from "../facts/defaults";
import type { PathTo } from "../facts/kinds";
import type { ChangeOf } from "../model/changes";
import { accountFor } from "../model/exhaustive";
import { parseInstant } from "../model/instants";
import { cleanName, foldCase, isEmail, quote } from "../model/names";
import { refuse } from "../model/refusal";
import { hasLeft } from "../model/types";
import type { Id, Instant, User } from "../model/types";
import { updated } from "./editor";
import type { Editor } from "./editor";

function cleanEmail(typed: string | null): string | null {
  if (!typed?.trim()) return null;
  const email = cleanName(typed, "email address");
  return isEmail(email) ? email : refuse("invalid", `${quote(email)} is not an email address.`);
}

function cleanDetail(what: string): (typed: string | null) => string | null {
  return (typed) => (typed?.trim() ? cleanName(typed, what) : null);
}

function findManager(editor: Editor, user: User, typed: string | null): Id | null {
  if (!typed?.trim()) return null;
  const manager =
    foldCase(typed.trim()) === foldCase(user.name) && !editor.policy.users.match(typed)
      ? user
      : editor.find(editor.policy.users, typed);
  if (manager.id === user.id) refuse("invalid", `${quote(user.name)} can't be their own manager.`);
  if (manager.service)
    refuse(
      "invalid",
      `${quote(manager.name)} is a service account, and a manager must be a person.`,
    );
  return manager.id;
}

function cleanLeaving(user: User, typed: string | null): Instant | null {
  if (typed === null) return null;
  if (user.service)
    refuse(
      "invalid",
      `${quote(user.name)} is a service account, which has no leaving date. Give its keys an expiry instead.`,
    );
  return parseInstant(typed, "leaving date");
}

function withDetails(editor: Editor, user: User, change: ChangeOf<"addUser" | "updateUser">): User {
  return {
    id: user.id,
    name: user.name,
    displayName: updated(change.displayName, user.displayName, cleanDetail("full name")),
    email: updated(change.email, user.email, cleanEmail),
    enabled: change.enabled ?? user.enabled,
    leavesAt: updated(change.leavesAt, user.leavesAt, (typed) => cleanLeaving(user, typed)),
    service: user.service,
    title: updated(change.title, user.title, cleanDetail("title")),
    department: updated(change.department, user.department, cleanDetail("department")),
    manager: updated(change.manager, user.manager, (typed) => findManager(editor, user, typed)),
  };
}

/**
 * Once a leaving date has come, moving it gives nothing back: the user is offboarded first. So the
 * result does not depend on whether a server has tidied up after them yet.
 */
function save(
  editor: Editor,
  old: User | undefined,
  user: User,
  change: ChangeOf<"addUser" | "updateUser">,
): void {
  const { base, now } = editor;
  const next = withDetails(editor, user, change);
  const returns =
    hasLeft(base.users.find(user.id), now) && hasLeft(old, now) && !hasLeft(next, now);
  if (returns) unlink(editor, user);
  editor.write("user", old, returns ? { ...next, enabled: change.enabled ?? false } : next);
}

export function addUser(editor: Editor, change: ChangeOf<"addUser">): void {
  const { users, nextId } = editor.policy;
  const old = editor.findExisting(users, change.user, change.expect);
  if (old && change.service !== undefined && change.service !== old.service) {
    refuse(
      "exists",
      `${quote(old.name)} is already ${old.service ? "a service account" : "a person"}.`,
    );
  }
  const user = old ?? {
    ...withDefaults("user", { id: nextId, name: editor.uniqueName(users, change.user) }),
    service: change.service ?? false,
  };
  save(editor, old, user, change);
}

export function updateUser(editor: Editor, change: ChangeOf<"updateUser">): void {
  const { users } = editor.policy;
  const old = editor.find(users, change.user);
  const name = updated(change.name, old.name, (typed) => editor.uniqueName(users, typed, old.id));
  save(editor, old, { ...old, name }, change);
}

accountFor<PathTo<"user">>({
  "user.manager": "cleared by a deletion. It gives no access, so it outlasts offboarding",
  "role.owner": "cleared",
  "assignment.user": "removed",
  "exception.user": "removed",
});

function unlink(editor: Editor, user: User): void {
  const { assignmentsByUser, exceptionsByUser, rolesByOwner } = editor.policy;
  for (const role of [...rolesByOwner.of(user.id).values()])
    editor.write("role", role, { ...role, owner: null });
  for (const assignment of [...assignmentsByUser.of(user.id).values()])
    editor.write("assignment", assignment, null);
  for (const exception of [...exceptionsByUser.of(user.id).values()])
    editor.write("exception", exception, null);
}

export function offboardUser(editor: Editor, change: ChangeOf<"offboardUser">): void {
  const user = editor.find(editor.policy.users, change.user);
  unlink(editor, user);
  editor.write("user", user, { ...user, enabled: false });
}

export function deleteUser(editor: Editor, change: ChangeOf<"deleteUser">): void {
  const user = editor.find(editor.policy.users, change.user);
  unlink(editor, user);
  for (const report of [...editor.policy.usersByManager.of(user.id).values()])
    editor.write("user", report, { ...report, manager: null });
  editor.write("user", user, null);
}
