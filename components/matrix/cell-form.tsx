"use client";

import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { findCell } from "@/app/actions/editors";
import { unwrap } from "@/lib/adapters/console/result";
import type { Id } from "@/lib/engine/model/types";
import { AllocationForm } from "../forms/allocation-forms";
import { Line, Narrowing } from "../policy/access";
import { Chain } from "../policy/names";
import { Failure } from "../policy/problems";
import { Callout } from "../ui/callout";

export function CellForm({ role, transaction }: { role: Id; transaction: Id }): ReactNode {
  const { data, error } = useQuery({
    queryKey: ["cell", role, transaction],
    queryFn: () => unwrap(findCell(role, transaction)),
  });
  if (!data)
    return (
      <div className="p-5">
        {error ? (
          <Failure error={error} />
        ) : (
          <div className="h-40 animate-pulse rounded-lg bg-wash" />
        )}
      </div>
    );
  return (
    <AllocationForm allocation={data.allocation} isAllocated={data.isDirect} mayRemove>
      {data.inherited.length > 0 && (
        <Callout title="Inherited. To take this away, change the junior.">
          {data.inherited.map((allocation) => (
            <Line key={allocation.role.id}>
              <Chain of={allocation.through} />
              <Narrowing {...allocation} />
            </Line>
          ))}
        </Callout>
      )}
    </AllocationForm>
  );
}
