import { holdingsOf } from "@/lib/engine/decisions/hierarchy";
import { withDefaults } from "@/lib/engine/facts/defaults";
import { refuse } from "@/lib/engine/model/refusal";
import type { Id } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { viewAllocation, viewInherited } from "@/lib/features/policy/roles";
import type { AllocationView, InheritedAllocationView } from "@/lib/features/policy/roles";

export interface CellView {
  /** The existing allocation, or the default for a new one. */
  readonly allocation: AllocationView;
  readonly isDirect: boolean;
  readonly inherited: readonly InheritedAllocationView[];
}

export function viewCell(policy: Policy, role: Id, transaction: Id): CellView {
  if (!policy.roles.find(role) || !policy.transactions.find(transaction))
    refuse("not-found", "This has been deleted.");
  const own = policy.allocationsByRole.of(role).get(transaction);
  const inherited = (holdingsOf(policy, role).get(transaction) ?? []).filter(
    (allocation) => allocation.role !== role,
  );
  return {
    allocation: viewAllocation(policy, own ?? withDefaults("allocation", { role, transaction })),
    isDirect: own !== undefined,
    inherited: inherited.slice(0, 5).map((allocation) => viewInherited(policy, role, allocation)),
  };
}
