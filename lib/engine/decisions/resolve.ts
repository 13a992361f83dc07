import { isReserved, normalizeName } from "../model/names";
import type { Transaction } from "../model/types";
import type { Policy } from "../state/policy";

export interface Resolved {
  readonly transaction: Transaction;
  /** Absent where the transaction binds nothing. */
  readonly object?: string;
}

function claiming(policy: Policy, action: string, object?: string): Resolved | undefined {
  const claim = object === undefined ? action : `${action}\n${object}`;
  const [transaction] = policy.transactionsByClaim.of(claim).values();
  // A request's action may hold a newline, and so match another transaction's action and object.
  return transaction?.action === action ? { transaction, object } : undefined;
}

/**
 * The transaction with this action that binds "type:id", or else "type", or else nothing.
 * Rolebook's own are not meant.
 */
export function resolveTransaction(
  policy: Policy,
  action: string,
  type: string,
  id: string,
): Resolved | undefined {
  if (isReserved(action)) return undefined;
  if (policy.bindingsByAction.of(action).size === 0) return claiming(policy, action);
  const binding = (record: string, kind: string): Resolved | undefined =>
    claiming(policy, action, record) ?? claiming(policy, action, kind);
  const record = `${type}:${id}`;
  const bound = binding(record, type);
  // Bindings are stored normalized. A request that matches one only after normalizing is denied, so
  // that it never falls through to a broader transaction.
  const normalizedRecord = normalizeName(record);
  const normalizedType = normalizeName(type);
  const normalizedMatch =
    normalizedRecord === record && normalizedType === type
      ? bound
      : binding(normalizedRecord, normalizedType);
  if (normalizedMatch && normalizedMatch.object !== bound?.object) return undefined;
  // Likewise with a colon in the type, where a match may be another type and id.
  if (bound) return type.includes(":") ? undefined : bound;
  return claiming(policy, action);
}
