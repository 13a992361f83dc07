"use client";

import { useState } from "react";
import type { ReactNode } from "react";
import { includesAccess, includesMode } from "@/lib/engine/model/access";
import type { Change } from "@/lib/engine/model/changes";
import type { Access, Ref } from "@/lib/engine/model/types";
import type { AllocationView } from "@/lib/features/policy/roles";
import { Picker } from "../policy/picker";
import { Checkbox, TextField } from "../ui/field";
import { ChangeForm } from "./change-form";
import { NO_REFS, useEdits } from "./edits";

/** Gives transactions to a role, or a transaction to roles. */
export function AllocateForm({ to }: { to: Ref }): ReactNode {
  const [picked, setPicked] = useState(NO_REFS);
  const kind = to.kind === "role" ? "transaction" : "role";
  const changes = picked.map(({ name }): Change => ({
    op: "allocateTransaction",
    role: to.name,
    transaction: to.name,
    [kind]: name,
    expect: "new",
  }));
  return (
    <ChangeForm changes={picked.length > 0 ? changes : null} submit="Allocate" done="Allocated">
      <Picker
        label={kind === "role" ? "Roles" : "Transactions"}
        kind={kind}
        value={picked}
        onChange={setPicked}
      />
    </ChangeForm>
  );
}

interface ModeGridProps {
  readonly bound: Access;
  /** Null means the transaction's full access. */
  readonly value: Access | null;
  readonly onChange: (access: Access | null) => void;
}

/** The paper's rule 4: which of the transaction's objects and modes the role gets. */
function ModeGrid({ bound, value, onChange }: ModeGridProps): ReactNode {
  const has = (object: string, mode: string): boolean => includesMode(value ?? bound, object, mode);
  function toggle(toggled: string, flipped: string): void {
    const access = bound
      .map(({ object, modes }) => ({
        object,
        modes: modes.filter(
          (mode) => has(object, mode) !== (object === toggled && mode === flipped),
        ),
      }))
      .filter(({ modes }) => modes.length > 0);
    onChange(includesAccess(access, bound) ? null : access);
  }
  return (
    <div className="space-y-1.5">
      <p className="font-medium">Objects and modes</p>
      <div className="divide-y rounded-lg border border-edge">
        {bound.map(({ object, modes }) => (
          <div
            key={object}
            role="group"
            aria-label={object}
            className="flex flex-wrap gap-x-4 gap-y-1 px-3 py-2"
          >
            <span className="min-w-0 flex-1 basis-32">{object}</span>
            {modes.map((mode) => (
              <Checkbox
                key={mode}
                checked={has(object, mode)}
                onChange={() => toggle(object, mode)}
              >
                {mode}
              </Checkbox>
            ))}
          </div>
        ))}
      </div>
    </div>
  );
}

interface AllocationFormProps {
  readonly allocation: AllocationView;
  readonly isAllocated?: boolean;
  readonly mayRemove?: boolean;
  readonly children?: ReactNode;
}

export function AllocationForm({
  allocation,
  isAllocated = true,
  mayRemove,
  children,
}: AllocationFormProps): ReactNode {
  const { role, transaction, bound } = allocation;
  const { fields, changed, bind } = useEdits({
    isAllocated,
    access: allocation.access,
    onlyOwn: allocation.onlyOwn ?? "",
  });
  const names = { role: role.name, transaction: transaction.name };
  const onlyOwn = changed.onlyOwn?.trim() === "" ? null : changed.onlyOwn;
  const change: Change = fields.isAllocated
    ? {
        op: "allocateTransaction",
        ...names,
        access: changed.access,
        onlyOwn,
        expect: isAllocated ? "existing" : "new",
      }
    : { op: "deallocateTransaction", ...names };
  return (
    <ChangeForm
      changes={Object.keys(changed).length > 0 ? [change] : null}
      submit="Save"
      done="Allocation saved"
    >
      {children}
      {mayRemove && (
        <Checkbox checked={fields.isAllocated} onChange={bind("isAllocated").onChange}>
          <span className="font-medium">Allocated to this role itself</span>
        </Checkbox>
      )}
      {fields.isAllocated && bound.length > 0 && <ModeGrid bound={bound} {...bind("access")} />}
      {fields.isAllocated && (
        <TextField
          label="Own records only"
          optional
          placeholder="owner"
          hint="The property of a record that must equal the user's name or email. Empty means any record."
          {...bind("onlyOwn")}
        />
      )}
    </ChangeForm>
  );
}
