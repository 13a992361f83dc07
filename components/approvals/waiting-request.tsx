import { Check, X } from "lucide-react";
import type { ReactNode } from "react";
import { nameInWords } from "@/lib/engine/model/built-ins";
import type { Ref } from "@/lib/engine/model/types";
import { APPROVED_ALREADY } from "@/lib/features/approvals/deciders";
import type { WaitingRequest } from "@/lib/features/approvals/inbox";
import { Name } from "../policy/name";
import { Avatar } from "../ui/avatar";
import { DialogButton } from "../ui/dialog";
import { Time } from "../ui/time";
import { AssignmentPreviewView } from "./assignment-preview";
import { DecisionForm } from "./request-forms";
import { Settlement, termsOf } from "./state";

export function WaitingItem({
  request,
  role,
  owner,
  preview,
  objection,
  hasApproved,
  user,
  hasUnits,
}: WaitingRequest & { user: Ref; hasUnits: boolean }): ReactNode {
  const where = request.unitName === null ? "" : ` at ${request.unitName}`;
  const what = `${role.name}${where} for ${nameInWords(user)}`;
  return (
    <li
      data-keeps-focus
      tabIndex={-1}
      aria-label={what}
      className="grid gap-x-6 gap-y-3 p-4 md:grid-cols-2"
    >
      <div className="flex min-w-0 gap-2.5">
        <Avatar name={user.displayName ?? user.name} />
        <div className="min-w-0 flex-1 space-y-2">
          <p className="pt-1">
            <Name of={user} strong /> asks for <Name of={role} strong />{" "}
            {termsOf(request, hasUnits)}
          </p>
          <blockquote className="border-l-2 pl-3 whitespace-pre-line">{request.reason}</blockquote>
          <p className="text-xs text-soft">
            <Time at={request.madeAt} /> ·{" "}
            {owner ? `The role's owner is ${nameInWords(owner)}` : "The role has no owner"}
          </p>
          <Settlement {...request} />
          {hasApproved && <p className="text-soft">{APPROVED_ALREADY}</p>}
          {objection ? (
            <p className="text-soft">{objection}</p>
          ) : (
            <div className="flex gap-2 pt-1">
              {preview.problems.total === 0 && !hasApproved && (
                <DialogButton
                  look="primary"
                  icon={<Check />}
                  label={`Approve ${what}`}
                  brief="Approve"
                  description="The rules are checked again as you approve."
                >
                  <DecisionForm request={request.id} approves />
                </DialogButton>
              )}
              <DialogButton icon={<X />} label={`Decline ${what}`} brief="Decline">
                <DecisionForm request={request.id} approves={false} />
              </DialogButton>
            </div>
          )}
        </div>
      </div>
      <AssignmentPreviewView preview={preview} />
    </li>
  );
}
