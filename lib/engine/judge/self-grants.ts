import { includesAccess } from "../access";
import type { Editor } from "../edits/editor";
import { includedRoles } from "../hierarchy";
import { hasEnded } from "../model";
import type { Allocation, Assignment, Effect, Id } from "../model";

function widensAssignment(before: Assignment | null, after: Assignment): boolean {
  return (
    !before ||
    (after.from ?? -Infinity) < (before.from ?? -Infinity) ||
    (after.until ?? Infinity) > (before.until ?? Infinity) ||
    before.except.some((transaction) => !after.except.includes(transaction))
  );
}

function widensAllocation(before: Allocation | null, after: Allocation): boolean {
  return (
    !before ||
    (before.onlyOwn !== null && before.onlyOwn !== after.onlyOwn) ||
    (before.access !== null && (after.access === null || !includesAccess(before.access, after.access)))
  );
}

/** Marks each link by which the author widens their own access. */
export function markSelfGrants(editor: Editor): void {
  const { policy, author, now } = editor;
  const own = author.user === undefined ? [] : [...policy.assignmentsByUser.of(author.user).values()];
  const holds = (role: Id): boolean =>
    own.some((assignment) => !hasEnded(assignment, now) && includedRoles(policy, assignment.role).has(role));

  const widensOwnAccess = ({ kind, before, after }: Effect): boolean => {
    if (!after) return false;
    if (kind === "inheritance") return !before && holds(after.senior);
    if (kind === "allocation") return holds(after.role) && widensAllocation(before, after);
    if (kind !== "assignment" || after.user !== author.user) return false;
    // A restriction that went with its deleted transaction widens nothing.
    const except = before?.except.filter((transaction) => policy.transactions.find(transaction)) ?? [];
    return widensAssignment(before && { ...before, except }, after);
  };

  for (const effect of editor.effects()) {
    const { kind, before, after } = effect;
    if (!after || !("selfGrantedBy" in after)) continue;
    // Removing a link and adding it again, in one step, does not wash its mark off.
    const earlier = before && "selfGrantedBy" in before ? before.selfGrantedBy : null;
    const selfGrantedBy = widensOwnAccess(effect) ? (author.user ?? null) : earlier;
    if (selfGrantedBy !== after.selfGrantedBy) editor.write(kind, after, { ...after, selfGrantedBy });
  }
}
