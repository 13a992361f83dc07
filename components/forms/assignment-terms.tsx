import type { ReactNode } from "react";
import type { FieldFor } from "@/lib/engine/facts/kinds";
import { accountFor } from "@/lib/engine/model/exhaustive";
import type { AssignmentView } from "@/lib/features/policy/users";
import { Line } from "../policy/access";
import { Names } from "../policy/names";
import { Badge } from "../ui/badge";
import { Period } from "../ui/time";

const STATES = {
  current: null,
  ending: <Badge tone="warn">Ends soon</Badge>,
  upcoming: <Badge tone="accent">Not started</Badge>,
  ended: <Badge>Ended</Badge>,
};

// `EditAssignmentForm` states only what was edited, so it leaves alone a field that it lacks.
accountFor<FieldFor<"assignment">>({
  unit: "shown beside the role",
  from: "shown",
  until: "shown",
  except: "shown",
});

export function AssignmentTerms({ assignment }: { assignment: AssignmentView }): ReactNode {
  const { state, except, selfGranted } = assignment;
  return (
    <div className="space-y-1 text-soft">
      <Line>
        <span className="first-letter:uppercase">
          <Period {...assignment} none="No end date" />
        </span>
        {STATES[state]}
        {selfGranted && <Badge tone="warn">Self-granted</Badge>}
      </Line>
      {except.length > 0 && (
        <p>
          Excludes <Names of={except} />
        </p>
      )}
    </div>
  );
}
