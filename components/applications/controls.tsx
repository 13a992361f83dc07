"use client";

import type { ReactNode } from "react";
import { endOpenSession, revokeApiKey, setRequiresSessions } from "@/app/actions/applications";
import type { Id } from "@/lib/engine/model/types";
import { doneOrProposed } from "../forms/proposal-messages";
import { Confirm } from "../ui/dialog";
import { Checkbox } from "../ui/field";
import { useServerAction } from "../ui/use-server-action";

export function ConfirmRevoke({ id }: { id: number }): ReactNode {
  const { mutate } = useServerAction(revokeApiKey, "Key revoked");
  return <Confirm label="Revoke the key" onConfirm={() => mutate(id)} />;
}

export function ConfirmEnd({ handle }: { handle: string }): ReactNode {
  const { mutate } = useServerAction(endOpenSession, "Session ended");
  return <Confirm label="End the session" onConfirm={() => mutate(handle)} />;
}

export function RequireSessions({
  application,
  requires,
}: {
  application: Id;
  requires: boolean;
}): ReactNode {
  const { mutate, isPending } = useServerAction(
    (wanted: boolean) => setRequiresSessions(application, wanted),
    (proposal) => doneOrProposed("Saved", proposal),
  );
  return (
    <fieldset disabled={isPending}>
      <Checkbox checked={requires} onChange={mutate}>
        Require sessions
      </Checkbox>
    </fieldset>
  );
}
