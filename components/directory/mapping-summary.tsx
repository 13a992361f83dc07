import type { ReactNode } from "react";
import type { MappingConsequences } from "@/lib/features/directory/mappings";
import { plural } from "@/lib/base/plural";
import { ConsequenceSummary } from "../forms/change-summary";
import { Names } from "../policy/names";
import { Callout } from "../ui/callout";

export function MappingSummary({ foreseen }: { foreseen: MappingConsequences }): ReactNode {
  return (
    <div className="space-y-2">
      <ConsequenceSummary consequences={{ ...foreseen, changesNothing: false }} />
      {foreseen.lengthened.total > 0 && (
        <Callout
          tone="warn"
          title={`It would outlast the period of ${plural(foreseen.lengthened.total, "person", "people")}`}
        >
          <Names of={foreseen.lengthened} /> would hold the role for as long as they are in the group.
        </Callout>
      )}
      {foreseen.withheld > 0 && (
        <Callout tone="warn" title={`It would be withheld from ${plural(foreseen.withheld, "person", "people")}`}>
          They would break a rule, or are disabled. The Directory page will list them.
        </Callout>
      )}
    </div>
  );
}
