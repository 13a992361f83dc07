"use client";

import { useState } from "react";
import type { ReactNode } from "react";
import {
  markRoleForFactor,
  requireSecondFactor,
  resetSecondFactor,
} from "@/app/actions/second-factor";
import { nameInWords } from "@/lib/engine/model/built-ins";
import type { Id, Ref } from "@/lib/engine/model/types";
import type { FactorRequirement } from "@/lib/features/second-factor/words";
import { DialogForm } from "../forms/dialog-form";
import { NoteForm } from "../forms/note-form";
import { doneOrProposed } from "../forms/proposal-messages";
import { useDialogAction } from "../forms/use-dialog-action";
import { PickButton } from "../policy/picker";
import { Field, RadioCards, TextArea } from "../ui/field";

const REQUIREMENTS = {
  nobody: { title: "Nobody", detail: "People who add a second factor are still asked for it." },
  "built-in-roles": {
    title: "People with a built-in role",
    detail: "Administrators, unit administrators, auditors and the owners of roles.",
  },
  everyone: { title: "Everyone", detail: "Everyone who signs in to the console." },
};

export function RequirementForm({ current }: { current: FactorRequirement }): ReactNode {
  const [wanted, setWanted] = useState(current);
  const [reason, setReason] = useState("");
  const action = useDialogAction(
    () => requireSecondFactor(wanted, reason),
    (proposal) => doneOrProposed("The requirement is saved", proposal),
  );
  return (
    <DialogForm action={action} submit="Save">
      <RadioCards label="Required of" options={REQUIREMENTS} value={wanted} onChange={setWanted} />
      <TextArea label="Reason" optional value={reason} onChange={setReason} />
    </DialogForm>
  );
}

export function MarkRoleForm(): ReactNode {
  const [role, setRole] = useState<Ref | null>(null);
  const action = useDialogAction(
    () => markRoleForFactor(role?.id ?? 0, true, ""),
    "Activating it now asks for a second factor",
  );
  return (
    <DialogForm action={action} submit="Mark role" isReady={role !== null}>
      <Field label="Role">
        {({ id }) => (
          <PickButton id={id} kind="role" builtIns chosen={[]} onPick={setRole}>
            {role ? nameInWords(role) : <span className="text-soft">Choose a role…</span>}
          </PickButton>
        )}
      </Field>
    </DialogForm>
  );
}

export function UnmarkRoleForm({ role }: { role: Id }): ReactNode {
  return (
    <NoteForm
      send={(reason) => markRoleForFactor(role, false, reason)}
      label="Reason"
      submit="Unmark"
      done={(proposal) => doneOrProposed("The role is no longer marked", proposal)}
    />
  );
}

export function ResetFactorForm({ user }: { user: Id }): ReactNode {
  return (
    <NoteForm
      send={(reason) => resetSecondFactor(user, reason)}
      label="Reason"
      hint="Say how you checked that they asked for it. It goes in the audit log."
      submit="Reset"
      done={(proposal) => doneOrProposed("Their second factor is reset", proposal)}
    />
  );
}
