import { Pencil, X } from "lucide-react";
import type { ReactNode } from "react";
import type { AllocationView } from "@/lib/features/policy/roles";
import { AllocationForm } from "../forms/allocation-forms";
import { ChangeForm } from "../forms/change-form";
import { DialogButton } from "../ui/dialog";

export function AllocationActions({ allocation }: { allocation: AllocationView }): ReactNode {
  const role = allocation.role.name;
  const transaction = allocation.transaction.name;
  return (
    <>
      <DialogButton size="icon" icon={<Pencil />} label={`Narrow ${transaction} for ${role}`}>
        <AllocationForm allocation={allocation} />
      </DialogButton>
      <DialogButton size="icon" icon={<X />} label={`Take ${transaction} from ${role}`}>
        <ChangeForm
          changes={[{ op: "deallocateTransaction", role, transaction }]}
          submit="Remove"
          done="Allocation removed"
          isDestructive
        />
      </DialogButton>
    </>
  );
}
