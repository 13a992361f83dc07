import type { Transaction } from "./model";
import { isReserved } from "./names";
import type { Policy } from "./policy";

export interface Resolved {
  readonly transaction: Transaction;
  /** Absent where the transaction binds nothing. */
  readonly object?: string;
}

function claiming(policy: Policy, action: string, object?: string): Resolved | undefined {
  const claim = object === undefined ? action : `${action}\n${object}`;
  const [transaction] = policy.transactionsByClaim.of(claim).values();
  // A request's action may hold a newline, and so spell another's claim.
  return transaction?.action === action ? { transaction, object } : undefined;
}

/** The transaction with this action that binds "type:id", or else "type", or else nothing. Rolebook's own are not meant. */
export function resolveTransaction(policy: Policy, action: string, type: string, id: string): Resolved | undefined {
  if (isReserved(action)) return undefined;
  const bound = claiming(policy, action, `${type}:${id}`) ?? claiming(policy, action, type);
  // With a colon in the type, such a match may be another type and id. Nor may it fall through to a laxer transaction.
  if (bound) return type.includes(":") ? undefined : bound;
  return claiming(policy, action);
}
