"use client";

import { X } from "lucide-react";
import { useRouter, useSearchParams } from "next/navigation";
import type { ReactNode } from "react";
import { useHasUnits } from "../context/viewer";
import { Button } from "../ui/button";
import { useHrefWith } from "../ui/query-controls";
import { PickButton } from "./picker";

/** Keeps a unit's name in the `unit` parameter. It shows nothing while there are no units. */
export function UnitFilter(): ReactNode {
  const router = useRouter();
  const hrefWith = useHrefWith();
  const unit = useSearchParams().get("unit");
  if (!useHasUnits() && !unit) return null;
  const show = (name?: string): void => router.push(hrefWith({ unit: name }), { scroll: false });
  return (
    <div className="flex w-44 items-center gap-1 max-sm:flex-1">
      <PickButton
        label={unit ? `Filter by unit: ${unit}` : "Filter by unit"}
        kind="unit"
        chosen={[]}
        onPick={({ name }) => show(name)}
      >
        {unit || <span className="text-soft">All units</span>}
      </PickButton>
      {unit && (
        <Button look="quiet" size="icon" aria-label="Clear the unit" onClick={() => show()}>
          <X />
        </Button>
      )}
    </div>
  );
}
