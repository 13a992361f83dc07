import { includedRoles } from "../decisions/hierarchy";
import { sortedIds } from "../edits/editor";
import type { Editor } from "../edits/editor";
import { loosens } from "../facts/loosening";
import { hasEnded } from "../model/types";
import type { Allocation, Facts, Id } from "../model/types";

type LinkKind = "assignment" | "allocation" | "inheritance";

function mark(editor: Editor, kind: LinkKind, link: Facts[LinkKind], users: readonly Id[]): void {
  if (users.length > 0)
    editor.write(kind, link, {
      ...link,
      selfGrantedBy: sortedIds([...link.selfGrantedBy, ...users]),
    });
}

/** Marks each link by which the author widens their own access. */
export function markSelfGrants(editor: Editor): void {
  // Removing a link and adding it again, in one step, does not wash its marks off.
  for (const { kind, before, after } of editor.effects()) {
    if (before && after && "selfGrantedBy" in before)
      mark(editor, kind as LinkKind, after as Facts[LinkKind], before.selfGrantedBy);
  }
  for (const self of editor.author.users ?? []) markFor(editor, self);
}

function markFor(editor: Editor, self: Id): void {
  const { policy, now } = editor;
  const assignments = [...policy.assignmentsByUser.of(self).values()].filter(
    (held) => !hasEnded(held, now),
  );
  const roles = new Set(assignments.flatMap(({ role }) => [...includedRoles(policy, role)]));
  const markAllocations = (allocations: Iterable<Allocation>): void => {
    for (const { role, transaction } of [...allocations]) {
      const current = policy.allocationsByRole.of(role).get(transaction);
      if (current && roles.has(role)) mark(editor, "allocation", current, [self]);
    }
  };

  for (const effect of editor.effects()) {
    const { kind, before, after } = effect;
    if (!after) continue;
    const givesMore = !before || loosens(effect, policy);
    if (kind === "inheritance" && givesMore && roles.has(after.senior))
      mark(editor, kind, after, [self]);
    if (kind === "assignment" && givesMore && after.user === self)
      mark(editor, kind, after, [self]);
    if (kind === "allocation" && givesMore) markAllocations([after]);
    if (kind === "transaction" && givesMore)
      markAllocations(policy.allocationsByTransaction.of(after.id).values());
    // Another name or email makes other records their own.
    if (
      kind === "user" &&
      after.id === self &&
      (before?.name !== after.name || (after.email && before.email !== after.email))
    ) {
      const all = [...roles].flatMap((role) => [...policy.allocationsByRole.of(role).values()]);
      markAllocations(all.filter(({ onlyOwn }) => onlyOwn !== null));
    }
  }
}
