import { includedRoles } from "../decisions/hierarchy";
import { sortedIds } from "../edits/editor";
import type { Editor } from "../edits/editor";
import { loosens, widensIn } from "../facts/comparing";
import { unreachable } from "../model/exhaustive";
import { hasEnded } from "../model/types";
import type { Allocation, Effect, Facts, Id } from "../model/types";
import { reaches } from "../state/unit-tree";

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
  // Removing a link and adding it again, in one step, does not clear its self-granted marks.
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

  function markEffect(effect: Effect): void {
    const { kind, before, after } = effect;
    if (!after) return;
    const givesMore = !before || loosens(effect, policy);
    switch (kind) {
      case "inheritance":
        return mark(editor, kind, after, givesMore && roles.has(after.senior) ? [self] : []);
      case "assignment":
        if (!givesMore || after.user !== self) return;
        return mark(editor, kind, policy.findAssignment(after) ?? after, [self]);
      case "allocation":
        return markAllocations(givesMore ? [after] : []);
      case "transaction":
        return markAllocations(
          givesMore ? policy.allocationsByTransaction.of(after.id).values() : [],
        );
      case "user": {
        if (after.id !== self) return;
        // Putting off their own leaving extends each assignment that it would have cut short.
        const cutShort = assignments.filter(
          ({ until }) => (before?.leavesAt ?? Infinity) < (until ?? Infinity),
        );
        for (const key of loosens(effect, policy) ? cutShort : [])
          mark(editor, "assignment", policy.findAssignment(key) ?? key, [self]);
        // Another name or email makes other records their own.
        if (before && !widensIn(["identity"], effect, policy)) return;
        const all = [...roles].flatMap((role) => [...policy.allocationsByRole.of(role).values()]);
        return markAllocations(all.filter(({ onlyOwn }) => onlyOwn !== null));
      }
      case "unit":
        for (const key of assignments) {
          const held = policy.findAssignment(key);
          if (!held || held.unit === null || !reaches(policy, held.unit, after.id)) continue;
          const reached = before?.name === after.name && reaches(editor.base, held.unit, after.id);
          if (!reached) mark(editor, "assignment", held, [self]);
        }
        return;
      // These give no transaction, so there is no link to mark.
      case "role":
      case "rule":
      case "exception":
        return;
    }
    unreachable(effect);
  }
  for (const effect of editor.effects()) markEffect(effect);
}
