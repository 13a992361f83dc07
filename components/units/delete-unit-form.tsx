"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useId, useState } from "react";
import type { ReactNode } from "react";
import { planUnitDeletion } from "@/app/actions/editors";
import { unwrap } from "@/lib/adapters/console/result";
import { plural } from "@/lib/base/plural";
import type { Unit } from "@/lib/engine/model/types";
import type { SubunitFate } from "@/lib/features/policy/unit-deletion";
import { useDraft } from "../context/use-draft";
import { ChangeForm } from "../forms/change-form";
import { Failure } from "../policy/problems";
import { Callout } from "../ui/callout";
import { Checkbox, RadioCards } from "../ui/field";

interface DeleteUnitProps {
  readonly unit: Unit;
  /** The name of its parent, or empty at the top. */
  readonly parent: string;
  readonly next?: string;
}

/** Deletes a unit, and in the same step deals with the units and assignments that it still has. */
export function DeleteUnitForm({ unit, parent, next }: DeleteUnitProps): ReactNode {
  const inDraft = useDraft() !== null;
  const [fate, setFate] = useState<SubunitFate>("move-up");
  const [isAgreed, setAgreed] = useState(false);
  const {
    data: plan,
    error,
    isPlaceholderData,
  } = useQuery({
    // Asked once for each dialog, so that what was agreed to is what is removed.
    queryKey: [useId(), fate],
    queryFn: () => unwrap(planUnitDeletion(unit.id, fate, inDraft)),
    staleTime: Infinity,
    placeholderData: keepPreviousData,
  });
  const isReady = plan && !isPlaceholderData && (isAgreed || plan.assignments === 0);

  return (
    <ChangeForm
      changes={isReady ? plan.changes : null}
      submit="Delete unit"
      done={`${unit.name} deleted`}
      next={next}
      isDestructive
    >
      <Failure error={error} />
      {!plan && !error && <div className="h-16 animate-pulse rounded-lg bg-wash" />}
      {plan?.below === 0 && plan.assignments === 0 && (
        <p className="text-soft">It has no assignments, and no units below it.</p>
      )}
      {plan && plan.below > 0 && (
        <RadioCards<SubunitFate>
          label={`It has ${plural(plan.below, "unit")} below it`}
          options={{
            "move-up": {
              title: parent ? `Move up, under ${parent}` : "Move up to the top level",
              detail: "Their assignments stay as they are.",
            },
            delete: { title: "Delete as well", detail: "Their assignments are removed too." },
          }}
          value={fate}
          onChange={(chosen) => {
            setFate(chosen);
            setAgreed(false);
          }}
        />
      )}
      {plan?.changes === null && (
        <Callout tone="warn" title="This is too much to delete in one step">
          It would remove {plural(plan.assignments, "assignment")}. Delete the units below it one
          part at a time, or import a policy file without them, and prune.
        </Callout>
      )}
      {plan?.changes && plan.assignments > 0 && (
        <Checkbox checked={isAgreed} onChange={setAgreed}>
          <span className="font-medium">
            Remove {plural(plan.assignments, "assignment")} of{" "}
            {plural(plan.people, "person", "people")}
          </span>
          <span className="block text-xs text-soft">
            A unit can&apos;t be deleted while roles are held at it. To keep someone&apos;s access,
            first give them the role at another unit.
          </span>
        </Checkbox>
      )}
    </ChangeForm>
  );
}
