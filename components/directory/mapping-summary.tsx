import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import type { MappingPreview } from "@/lib/features/directory/mappings";
import { ChangeSummary } from "../forms/change-summary";
import { Names } from "../policy/names";
import { Callout } from "../ui/callout";

export function MappingSummary({ preview }: { preview: MappingPreview }): ReactNode {
  return (
    <div className="space-y-2">
      <ChangeSummary preview={{ ...preview, changesNothing: false }} />
      {preview.lengthened.total > 0 && (
        <Callout
          tone="warn"
          title={`It would extend the limited period of ${plural(preview.lengthened.total, "person", "people")}`}
        >
          <Names of={preview.lengthened} /> would hold the role for as long as they are in the
          group.
        </Callout>
      )}
      {preview.withheld > 0 && (
        <Callout
          tone="warn"
          title={`It would be withheld from ${plural(preview.withheld, "person", "people")}`}
        >
          They would break a rule, have a restriction on the role, or are disabled. The Directory
          page will list them.
        </Callout>
      )}
    </div>
  );
}
