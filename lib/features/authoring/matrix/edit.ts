import { z } from "zod";
import { chainBetween, holdingsOf } from "@/lib/engine/decisions/hierarchy";
import type { Change } from "@/lib/engine/model/changes";
import { refuse } from "@/lib/engine/model/refusal";
import type { Id, Ref } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { viewAllocation } from "@/lib/features/policy/roles";
import type { AllocationView } from "@/lib/features/policy/roles";
import { axesOf, matrixFilterSchema } from "./axes";
import { areaSchema } from "./window";

export const matrixEditSchema = z.object({
  filter: matrixFilterSchema,
  stamp: z.string(),
  area: areaSchema,
  /** `toggle` fills the area, or clears it if it is full. */
  do: z.enum(["toggle", "allocate", "remove"]),
});
export type MatrixEdit = z.infer<typeof matrixEditSchema>;

const MAX_CELLS = 5000;

/**
 * The selection is given as positions, because it may reach beyond the cells that the browser has
 * loaded.
 */
export function changesInArea(
  policy: Policy,
  live: Policy,
  { filter, stamp, area, ...edit }: MatrixEdit,
): Change[] {
  const axes = axesOf(policy, live, filter);
  if (axes.stamp !== stamp)
    refuse("stale", "Roles or transactions have changed, and the matrix has moved. Try again.");
  const roles = axes.roles.slice(area.left, area.right + 1);
  const transactions = [
    ...new Set(axes.rows.slice(area.top, area.bottom + 1).filter((row) => "id" in row)),
  ];
  if (roles.length * transactions.length > MAX_CELLS) {
    refuse(
      "invalid",
      `One step can change at most ${MAX_CELLS.toLocaleString("en")} cells. Select fewer.`,
    );
  }
  const cells = roles.flatMap((role) =>
    transactions.map(({ id, name }) => ({
      names: { role: role.name, transaction: name },
      isDirect: policy.allocationsByRole.of(role.id).has(id),
    })),
  );
  const removes =
    edit.do === "remove" || (edit.do === "toggle" && cells.every(({ isDirect }) => isDirect));
  return cells
    .filter(({ isDirect }) => isDirect === removes)
    .map(({ names }) => ({
      op: removes ? "deallocateTransaction" : "allocateTransaction",
      ...names,
    }));
}

export interface CellView {
  /** The existing allocation, or the default for a new one. */
  readonly allocation: AllocationView;
  readonly isDirect: boolean;
  readonly inherited: readonly (AllocationView & { readonly through: readonly Ref[] })[];
}

export function viewCell(policy: Policy, role: Id, transaction: Id): CellView {
  if (!policy.roles.find(role) || !policy.transactions.find(transaction))
    refuse("not-found", "This has been deleted.");
  const own = policy.allocationsByRole.of(role).get(transaction);
  const inherited = (holdingsOf(policy, role).get(transaction) ?? []).filter(
    (allocation) => allocation.role !== role,
  );
  return {
    allocation: viewAllocation(
      policy,
      own ?? { role, transaction, access: null, onlyOwn: null, selfGrantedBy: [] },
    ),
    isDirect: own !== undefined,
    inherited: inherited.slice(0, 5).map((allocation) => ({
      ...viewAllocation(policy, allocation),
      through: chainBetween(policy, role, allocation.role)
        .slice(1)
        .map((id) => policy.roles.ref(id)),
    })),
  };
}
