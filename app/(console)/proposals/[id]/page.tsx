import { Check, X } from "lucide-react";
import { notFound } from "next/navigation";
import type { ReactNode } from "react";
import { KeepFocus } from "@/components/approvals/keep-focus";
import { ApproveForm, DeclineForm } from "@/components/approvals/proposal-forms";
import { Settlement, StateBadge } from "@/components/approvals/state";
import { WithdrawButton } from "@/components/approvals/withdraw-button";
import { Name } from "@/components/policy/name";
import { Screen } from "@/components/shell/screen";
import { Callout } from "@/components/ui/callout";
import { Card, Columns, Facts } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { Time } from "@/components/ui/time";
import { may, pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { DetailProps } from "@/lib/adapters/console/page-props";
import { findProposal, fromProposal } from "@/lib/features/approvals/approval";
import { whyCannotDecide, whySubmissionIsVoid } from "@/lib/features/approvals/deciders";
import { proposerIn } from "@/lib/features/approvals/inbox";
import { withDeciders } from "@/lib/features/approvals/records";
import { toId } from "@/lib/features/views/paging";
import { previewProposal } from "./preview";

export default async function ProposalPage(props: DetailProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:read-policy");
  const { store, actor, policy } = caller;
  const proposal = (await findProposal(store.db, toId((await props.params).id) ?? 0)) ?? notFound();
  const { id, state, proposerName } = proposal;
  const preview = await previewProposal(caller, proposal, await queryOf(props));
  const isWaiting = state === "waiting";
  const approval = fromProposal(proposal);
  const whyVoid = await whySubmissionIsVoid(store.db, caller, approval);
  const obstacle = whyVoid ? `${whyVoid}.` : preview.obstacle;
  const objection = await whyCannotDecide(caller, approval);
  const actions = (
    <>
      {proposal.proposers.includes(actor.user) && may(caller, "rolebook:edit-policy") && (
        <WithdrawButton type="proposal" id={id} />
      )}
      {!objection && (
        <DialogButton icon={<X />} label="Decline" title={`Decline proposal ${id}`}>
          <DeclineForm proposal={id} />
        </DialogButton>
      )}
      {!objection && !obstacle && (
        <DialogButton
          look="primary"
          icon={<Check />}
          label="Approve"
          title={`Approve proposal ${id}`}
          description="All of it is applied at once, in both your names."
        >
          <ApproveForm proposal={id} seal={preview.seal ?? ""} />
        </DialogButton>
      )}
    </>
  );
  const proposer = proposerIn(policy, proposal.proposers);
  const [settlement] = await withDeciders(store.db, policy, "proposal", [proposal]);
  const facts = {
    "Proposed by": (
      <>
        {proposer ? <Name of={proposer} /> : proposerName}
        {proposal.needs === "rolebook:manage-unit" && ", as a unit administrator"},{" "}
        <Time at={proposal.madeAt} />
      </>
    ),
    Reason: proposal.reason ? (
      <span className="whitespace-pre-line">{proposal.reason}</span>
    ) : (
      <span className="text-soft">None given</span>
    ),
    ...(!isWaiting && settlement && { Decided: <Settlement {...settlement} /> }),
  };
  return (
    <Screen
      title={`Proposal ${id}`}
      back={["Inbox", "/inbox?tab=proposals"]}
      badges={<StateBadge state={state} />}
      lead={
        isWaiting &&
        `${proposal.summary}.\nNothing has changed yet. This preview uses the current policy.`
      }
      actions={isWaiting && actions}
    >
      {isWaiting && objection && <Callout title={objection} />}
      {isWaiting && obstacle && (
        <Callout tone="bad" title="It can no longer be approved">
          {obstacle}
        </Callout>
      )}
      <Columns
        aside={
          <Card title="About">
            <Facts facts={facts} />
          </Card>
        }
      >
        <KeepFocus after={state}>
          <div className="space-y-5">{preview.body}</div>
        </KeepFocus>
      </Columns>
    </Screen>
  );
}
