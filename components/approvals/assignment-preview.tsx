import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import type { RuleKind } from "@/lib/engine/model/types";
import type { AssignmentPreview } from "@/lib/features/approvals/assignment-preview";
import { Name } from "../policy/name";
import { Chips, Names } from "../policy/names";
import { Problems } from "../policy/problems";
import { Callout } from "../ui/callout";

const MEANS: Record<RuleKind, string> = {
  "static-roles": "may be held together. Holding more is reported.",
  "static-transactions": "may be held together. Holding more is reported.",
  "session-roles": "may be active at once.",
  "per-record": "may be done on the same record.",
};

export function AssignmentPreviewView({
  preview: { gains, problems, conflicts },
}: {
  preview: AssignmentPreview;
}): ReactNode {
  return (
    <div role="status" className="min-w-0 space-y-2">
      {(gains.total > 0 || problems.total === 0) && (
        <div className="space-y-2 rounded-lg border px-3.5 py-3">
          <p className="font-medium">
            {gains.total > 0
              ? `It would add ${plural(gains.total, "transaction")}`
              : "It would add no transaction"}
          </p>
          <Chips of={gains} />
        </div>
      )}
      <Problems problems={problems} />
      {conflicts.length > 0 && (
        <Callout
          tone="warn"
          title={plural(conflicts.length, "rule would apply", "rules would apply")}
        >
          {conflicts.map(({ rule, kind, atMost, held }) => (
            <p key={rule.id}>
              <Name of={rule} inline />: at most {atMost} of{" "}
              <Names of={held.map(({ member }) => member)} /> {MEANS[kind]}
            </p>
          ))}
        </Callout>
      )}
    </div>
  );
}
