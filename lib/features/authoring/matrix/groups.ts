import { groupedBy } from "@/lib/engine/model/grouping";
import { byName } from "@/lib/engine/model/names";
import type { Transaction } from "@/lib/engine/model/types";

/** The heading row of the transactions on one object. */
export interface Group {
  /** Null for the transactions that have none. */
  readonly object: string | null;
  readonly transactions: readonly Transaction[];
  readonly isOpen: boolean;
}

/**
 * The objects that a transaction is listed under. Many systems bind nothing, and put the object in
 * the name instead: `storage.buckets.get` is listed under `storage.buckets`.
 */
export function objectsOf({ name, access }: Transaction): string[] {
  if (access.length > 0) return access.map(({ object }) => object);
  const dot = name.lastIndexOf(".");
  return dot > 0 && dot < name.length - 1 && !/\s/.test(name) ? [name.slice(0, dot)] : [];
}

/** Each object's heading, followed by its transactions if it is open. */
export function groupedByObject(
  transactions: readonly Transaction[],
  isOpen: (object: string | null) => boolean,
): (Group | Transaction)[] {
  const groups = groupedBy<string | null, Transaction>(
    transactions.flatMap((transaction) => {
      const objects = objectsOf(transaction);
      return (objects.length > 0 ? objects : [null]).map((each) => [each, transaction] as const);
    }),
  );
  return [...groups]
    .sort(([a], [b]) => (a === null ? 1 : b === null ? -1 : byName({ name: a }, { name: b })))
    .flatMap(([object, members]) => {
      const group = { object, transactions: members, isOpen: isOpen(object) };
      return group.isOpen ? [group, ...members] : [group];
    });
}
