import { BriefcaseBusiness, DoorOpen, Pencil } from "lucide-react";
import type { ReactNode } from "react";
import type { AssignmentNames } from "@/components/forms/assignment-names";
import { DeleteButton } from "@/components/forms/delete-button";
import { EditUserForm } from "@/components/forms/user-forms";
import { ChangeJobForm } from "@/components/leavers/change-job-form";
import type { HandOverContext } from "@/components/leavers/hand-over-fields";
import { OffboardForm } from "@/components/leavers/offboard-form";
import { DialogButton } from "@/components/ui/dialog";
import { nameInWords } from "@/lib/engine/model/built-ins";
import { isActive } from "@/lib/engine/model/types";
import type { User } from "@/lib/engine/model/types";
import type { Caller } from "@/lib/store/caller";
import { isOffboarded, WHAT_OFFBOARDING_DOES } from "./leaving";

interface ActionsProps {
  readonly caller: Caller;
  readonly user: User;
  readonly held: readonly AssignmentNames[];
  readonly context: HandOverContext;
}

export function Actions({ caller, user, held, context }: ActionsProps): ReactNode {
  const { users } = caller.policy;
  const who = nameInWords(user);
  return (
    <>
      <DeleteButton of={users.ref(user.id)}>
        For a user made by mistake. Someone who has acted is offboarded instead, so that their
        history stays.
      </DeleteButton>
      <DialogButton label="Edit" icon={<Pencil />} title={`Edit ${who}`}>
        <EditUserForm user={user} manager={users.refOrNull(user.manager)?.name ?? ""} />
      </DialogButton>
      {isActive(user, caller.at) && (
        <DialogButton
          label="Change job"
          icon={<BriefcaseBusiness />}
          title={`Change the job of ${who}`}
          description="The old roles end and the new ones start at the same instant."
        >
          <ChangeJobForm user={users.ref(user.id)} held={held} context={context} />
        </DialogButton>
      )}
      {!isOffboarded(caller, user) && (
        <DialogButton
          label="Offboard"
          icon={<DoorOpen />}
          title={`Offboard ${who}`}
          description={WHAT_OFFBOARDING_DOES}
        >
          <OffboardForm user={user} context={context} isUndated={user.service} />
        </DialogButton>
      )}
    </>
  );
}
