"use client";

import type { ReactNode } from "react";
import { labelOf } from "@/lib/engine/model/built-ins";
import type { Ref } from "@/lib/engine/model/types";
import type { BulkAction } from "@/lib/features/bulk/request";
import { useHasUnits } from "../context/viewer";
import { ExceptField, PeriodFields } from "../forms/assignment-forms";
import { NO_REFS, useEdits } from "../forms/edits";
import { needsUnit, UnitField } from "../forms/unit-field";
import { OnePicker, Picker } from "../policy/picker";
import { Checkbox } from "../ui/field";
import { InstantField } from "../ui/instant-field";
import type { ActionKind } from "./action-words";

export interface ActionStart {
  readonly kind: ActionKind;
  /** The role whose members are listed. */
  readonly role?: Ref;
  /** The name of the unit that the list is filtered by. */
  readonly unit?: string;
  readonly isFromSelection?: boolean;
}

interface ActionFields {
  /** Null while the fields are incomplete. */
  readonly action: BulkAction | null;
  readonly inputs: ReactNode;
}

/** The fields that say what to do to everyone. */
export function useBulkAction({
  kind,
  role,
  unit: filtered,
  isFromSelection,
}: ActionStart): ActionFields {
  const hasUnits = useHasUnits();
  // The rows of a role's members already say which assignments are meant.
  const isSettled = isFromSelection && role !== undefined;
  const { fields, bind } = useEdits({
    roles: role ? [role] : NO_REFS,
    unit: isSettled ? "" : (filtered ?? ""),
    from: "",
    until: "",
    except: NO_REFS,
    mayExtend: false,
    leavesAt: "",
  });
  const { roles, from, until, mayExtend } = fields;
  const held = { roles: roles.map(({ name }) => name), unit: fields.unit || null };
  const onlyRole = roles.length === 1 ? roles[0] : undefined;
  const rolePicker = (
    <Picker
      label="Roles"
      kind="role"
      builtIns
      startsOpen={isFromSelection && kind !== "end"}
      optional={kind === "end"}
      hint={kind === "end" ? "Empty means all of their roles." : undefined}
      value={roles}
      // Exclusions belong to one role. While any are chosen, picking another role replaces it.
      onChange={(refs) => bind("roles").onChange(fields.except.length > 0 ? refs.slice(-1) : refs)}
    />
  );
  const heldFields = isSettled ? (
    <p>
      This concerns the selected assignments to{" "}
      <span className="font-medium">{labelOf(role.name)}</span>.
    </p>
  ) : (
    <>
      {rolePicker}
      {hasUnits && (
        <OnePicker
          label="Unit"
          kind="unit"
          optional
          none="Wherever it is held"
          hint="With a unit, only assignments at that unit or below it change."
          {...bind("unit")}
        />
      )}
    </>
  );

  switch (kind) {
    case "assign": {
      const except = onlyRole ? fields.except.map(({ name }) => name) : [];
      const isReady = roles.length > 0 && (held.unit !== null || !needsUnit(roles));
      const period = { from: from || null, until: until || null };
      return {
        action: isReady ? { do: kind, ...held, ...period, except } : null,
        inputs: (
          <>
            {rolePicker}
            <UnitField roles={roles} {...bind("unit")} />
            <PeriodFields bind={bind} />
            {onlyRole && <ExceptField role={onlyRole} {...bind("except")} />}
          </>
        ),
      };
    }
    case "remove":
      return { action: roles.length > 0 ? { do: kind, ...held } : null, inputs: heldFields };
    case "end":
      return {
        action: until ? { do: kind, ...held, until, mayExtend } : null,
        inputs: (
          <>
            <InstantField label="Until" edge="end" {...bind("until")} />
            {heldFields}
            <Checkbox checked={mayExtend} onChange={bind("mayExtend").onChange}>
              Also extend assignments that would end sooner
            </Checkbox>
          </>
        ),
      };
    case "offboard":
      return {
        action: { do: kind, leavesAt: fields.leavesAt || null },
        inputs: (
          <InstantField
            label="Last day"
            optional
            edge="end"
            hint="Empty means at once."
            {...bind("leavesAt")}
          />
        ),
      };
  }
}
