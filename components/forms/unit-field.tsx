"use client";

import type { ReactNode } from "react";
import { UNIT_ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import type { Ref } from "@/lib/engine/model/types";
import { useHasUnits } from "../context/viewer";
import { OnePicker } from "../policy/picker";

export function needsUnit(roles: readonly Ref[]): boolean {
  return roles.some(({ name }) => name === UNIT_ADMINISTRATOR);
}

interface UnitFieldProps {
  /** The roles that are being given. */
  readonly roles: readonly Ref[];
  /** A name, or empty for everywhere. */
  readonly value: string;
  readonly onChange: (name: string) => void;
}

/** Where roles are given. It shows nothing while there are no units. */
export function UnitField({ roles, ...control }: UnitFieldProps): ReactNode {
  if (!useHasUnits()) return null;
  return needsUnit(roles) ? (
    <OnePicker
      label="Unit"
      kind="unit"
      hint="Choose the unit that they administer. It includes the units below it."
      {...control}
    />
  ) : (
    <OnePicker
      label="Unit"
      kind="unit"
      optional
      none="Everywhere"
      hint="A role held at a unit counts only there, and at the units below it."
      {...control}
    />
  );
}
