import { z } from "zod";
import { accessOf } from "@/lib/engine/decisions/effective-access";
import { unitNamed } from "@/lib/engine/decisions/limits";
import type { FieldFor } from "@/lib/engine/facts/kinds";
import { byName } from "@/lib/engine/model/names";
import type { Allocation, Id, Instant, User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";

export const unitParameter = z
  .string()
  .optional()
  .describe("As in a decision: without it, only assignments without a unit count.");

export const heldTransactionsSchema = z.object({
  transactions: z.array(
    z.object({
      name: z.string(),
      action: z.string(),
      allocations: z.array(
        z.object({
          role: z.string(),
          access: z
            .array(z.object({ object: z.string(), modes: z.array(z.string()).readonly() }))
            .readonly(),
          onlyOwn: z.string().nullable(),
        } satisfies Record<"role" | FieldFor<"allocation">, z.ZodType>),
      ),
    }),
  ),
});
export type HeldTransactions = z.infer<typeof heldTransactionsSchema>;

/**
 * Transactions with the allocations that give them. With `object`, only those that give some mode
 * of it.
 */
export function heldFrom(
  policy: Policy,
  holdings: Iterable<readonly [Id, readonly Allocation[]]>,
  object?: string,
): HeldTransactions {
  const transactions = [...holdings].flatMap(([id, all]) => {
    const { name, action, access: bound } = policy.transactions.get(id);
    const allocations = [...new Set(all)]
      .map(({ role, access, onlyOwn }) => ({
        role: policy.roles.get(role).name,
        access: (access ?? bound).filter(
          (binding) => binding.object === (object ?? binding.object),
        ),
        onlyOwn,
      }))
      .filter(({ access }) => object === undefined || access.length > 0);
    return allocations.length > 0 ? { name, action, allocations } : [];
  });
  return { transactions: transactions.sort(byName) };
}

export function heldBy(
  policy: Policy,
  user: User,
  at: Instant,
  { roles, object, unit }: { roles?: readonly Id[]; object?: string; unit?: string },
): HeldTransactions {
  const access = [...accessOf(policy, user, at, { roles, unit: unitNamed(policy, unit) })];
  return heldFrom(
    policy,
    access.map(([id, grants]) => [id, grants.map(({ allocation }) => allocation)]),
    object,
  );
}
