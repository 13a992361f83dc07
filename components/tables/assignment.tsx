import { Pencil, X } from "lucide-react";
import type { ReactNode } from "react";
import { nameInWords } from "@/lib/engine/model/built-ins";
import type { AssignmentView } from "@/lib/features/policy/users";
import { EditAssignmentForm } from "../forms/assignment-forms";
import { namesOf, roleInWords } from "../forms/assignment-names";
import { ChangeForm } from "../forms/change-form";
import { DialogButton } from "../ui/dialog";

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
