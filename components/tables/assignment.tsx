import { Pencil, X } from "lucide-react";
import type { ReactNode } from "react";
import type { FieldFor } from "@/lib/engine/facts/kinds";
import { nameInWords } from "@/lib/engine/model/built-ins";
import { accountFor } from "@/lib/engine/model/exhaustive";
import type { AssignmentView } from "@/lib/features/policy/users";
import { EditAssignmentForm } from "../forms/assignment-forms";
import { namesOf, roleInWords } from "../forms/assignment-names";
import { ChangeForm } from "../forms/change-form";
import { Line } from "../policy/access";
import { Names } from "../policy/names";
import { Badge } from "../ui/badge";
import { DialogButton } from "../ui/dialog";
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

export function AssignmentActions({ assignment }: { assignment: AssignmentView }): ReactNode {
  const names = namesOf(assignment);
  const role = roleInWords(names);
  const user = nameInWords(assignment.user);
  return (
    <>
      <DialogButton size="icon" icon={<Pencil />} label={`Edit ${user} as ${role}`}>
        <EditAssignmentForm assignment={assignment} />
      </DialogButton>
      <DialogButton size="icon" icon={<X />} label={`Remove ${user} from ${role}`}>
        <ChangeForm
          changes={[{ op: "deassignUser", ...names }]}
          submit="Remove"
          done="Assignment removed"
          isDestructive
        />
      </DialogButton>
    </>
  );
}
