import type { Id, Transaction, User } from "../model/types";
import type { Policy } from "../state/policy";
import { widestOf } from "../state/unit-tree";
import { decide } from "./decide";
import type { Question } from "./decision";

export interface AllowedUnits {
  /** Whether it is allowed with no unit named, and so at every unit. */
  readonly everywhere: boolean;
  /** Otherwise, it is allowed at these units and at those below them. None lies below another. */
  readonly tops: readonly Id[];
}

/** Where the question would be allowed. An answer can differ only where an assignment is held. */
export function allowedUnits(
  policy: Policy,
  user: User,
  transaction: Transaction,
  question: Omit<Question, "user" | "transaction" | "unit">,
): AllowedUnits {
  const allows = (unit?: string): boolean =>
    decide(policy, { ...question, user: user.name, transaction: transaction.name, unit }).allowed;
  if (allows()) return { everywhere: true, tops: [] };
  const held = new Set(policy.assignmentsOf(user.id).flatMap(({ unit }) => unit ?? []));
  const allowed = [...held].filter((unit) => allows(policy.units.get(unit).name));
  return { everywhere: false, tops: widestOf(policy, allowed) };
}
