"use client";

import { RotateCw } from "lucide-react";
import { useState } from "react";
import type { ReactNode } from "react";
import { previewGroupRole, retryGroupRoles, setGroupRole } from "@/app/actions/directory";
import { plural } from "@/lib/base/plural";
import type { RoleAtUnit } from "@/lib/features/directory/group-list";
import { DialogForm } from "../forms/dialog-form";
import { doneOrProposed } from "../forms/proposal-messages";
import { UnitField } from "../forms/unit-field";
import { useDialogAction } from "../forms/use-dialog-action";
import { usePreview } from "../forms/use-preview";
import { PickButton } from "../policy/picker";
import { Failure } from "../policy/problems";
import { Button } from "../ui/button";
import { Field } from "../ui/field";
import { useServerAction } from "../ui/use-server-action";
import { MappingSummary } from "./mapping-summary";

/** Maps the group to a role or, given `drops`, removes that mapping. */
export function MappingForm({ group, drops }: { group: string; drops?: RoleAtUnit }): ReactNode {
  const [role, setRole] = useState(drops?.role);
  const [unit, setUnit] = useState(drops?.unit?.name ?? "");
  const mapping = { group, role: role?.id ?? 0, unit: unit || null, isMapped: !drops };
  const { data, error, refetch } = usePreview(previewGroupRole, role ? mapping : null);
  const action = useDialogAction(
    async () => {
      const result = await setGroupRole({ ...mapping, seal: data?.seal });
      if (!result.ok) void refetch();
      return result;
    },
    (proposal) => doneOrProposed(drops ? "Mapping removed" : "Mapped", proposal),
  );
  return (
    <DialogForm
      action={action}
      submit={drops ? "Remove" : data?.waits ? "Send for approval" : "Map"}
      isReady={role !== undefined}
    >
      {!drops && (
        <Field label="Role">
          {({ id }) => (
            <PickButton id={id} kind="role" chosen={[]} onPick={setRole}>
              {role?.name ?? <span className="text-soft">Choose a role…</span>}
            </PickButton>
          )}
        </Field>
      )}
      {!drops && <UnitField roles={[]} value={unit} onChange={setUnit} />}
      <Failure error={error} />
      {data && <MappingSummary preview={data} />}
    </DialogForm>
  );
}

export function RetryButton(): ReactNode {
  const { mutate, isPending } = useServerAction(retryGroupRoles, (left) =>
    left > 0
      ? `${plural(left, "role is", "roles are")} still withheld`
      : "No conflict withholds a role now",
  );
  return (
    <Button size="small" busy={isPending} onClick={() => mutate(undefined)}>
      <RotateCw /> Try again
    </Button>
  );
}
