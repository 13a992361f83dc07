import type { ReactNode } from "react";
import type { ProposalRow } from "@/lib/features/approvals/inbox";
import type { Page } from "@/lib/features/views/paging";
import { Card } from "../ui/card";
import { PagerOf } from "../ui/table";
import { Settlement, StateBadge } from "./state";
import { WithdrawButton } from "./withdraw-button";

/** For a unit administrator, who may not open a proposal's own page. */
export function OwnProposals({ page }: { page: Page<ProposalRow> }): ReactNode {
  if (page.rows.length === 0) return null;
  return (
    <Card title="My proposals" hint="An administrator decides each one.">
      <ul className="divide-y">
        {page.rows.map((proposal) => (
          <li key={proposal.id} className="space-y-1.5 px-4 py-3">
            <p className="flex items-center justify-between gap-2">
              <span className="font-medium">Proposal {proposal.id}</span>
              <StateBadge state={proposal.state} />
            </p>
            <p className="text-soft">{proposal.summary}</p>
            <Settlement {...proposal} />
            {proposal.state === "waiting" && (
              <WithdrawButton
                type="proposal"
                id={proposal.id}
                size="small"
                aria-label={`Withdraw proposal ${proposal.id}`}
              />
            )}
          </li>
        ))}
      </ul>
      <PagerOf page={page} param="proposals" />
    </Card>
  );
}
