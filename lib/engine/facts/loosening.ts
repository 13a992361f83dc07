import { includesAccess } from "../model/access";
import type { Allocation, Assignment, Effect, Rule, Transaction } from "../model/types";
import type { Policy } from "../state/policy";

function widensAssignment(before: Assignment, after: Assignment, policy: Policy): boolean {
  return (
    (after.from ?? -Infinity) < (before.from ?? -Infinity) ||
    (after.until ?? Infinity) > (before.until ?? Infinity) ||
    // A restriction that went with its deleted transaction widens nothing.
    before.except.some(
      (transaction) => !after.except.includes(transaction) && policy.transactions.find(transaction),
    )
  );
}

function widensAllocation(before: Allocation, after: Allocation): boolean {
  return (
    (before.onlyOwn !== null && before.onlyOwn !== after.onlyOwn) ||
    (before.access !== null &&
      (after.access === null || !includesAccess(before.access, after.access)))
  );
}

/** A transaction that binds nothing passes for every object. */
function widensTransaction(before: Transaction, after: Transaction): boolean {
  if (before.action !== after.action) return true;
  return (
    before.access.length > 0 &&
    (after.access.length === 0 || !includesAccess(before.access, after.access))
  );
}

function weakensRule(before: Rule, after: Rule): boolean {
  return (
    after.kind !== before.kind ||
    after.atMost > before.atMost ||
    (before.mode === "enforce" && after.mode === "monitor") ||
    before.members.some((member) => !after.members.includes(member))
  );
}

/** Whether the effect alters a fact so that it gives more, or forbids less. `policy` is the one after it. */
export function loosens({ kind, before, after }: Effect, policy: Policy): boolean {
  if (!before || !after) return false;
  switch (kind) {
    case "assignment":
      return widensAssignment(before, after, policy);
    case "allocation":
      return widensAllocation(before, after);
    case "transaction":
      return widensTransaction(before, after);
    case "rule":
      return weakensRule(before, after);
    case "user":
      return after.enabled && !before.enabled;
    case "exception":
      return (
        after.until > before.until || after.covers.some((member) => !before.covers.includes(member))
      );
    case "role":
    case "inheritance":
      return false;
  }
}
