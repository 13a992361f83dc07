import type { ReactNode } from "react";
import type { OwnRequest } from "@/lib/features/approvals/inbox";
import type { Page } from "@/lib/features/views/paging";
import { Card } from "../ui/card";
import { PagerOf } from "../ui/table";
import { KeepFocus } from "./keep-focus";
import { Settlement, StateBadge, termsOf } from "./state";
import { WithdrawButton } from "./withdraw-button";

export function OwnRequests({
  title = "My requests",
  page,
  hasUnits,
}: {
  title?: string;
  page: Page<OwnRequest>;
  hasUnits: boolean;
}): ReactNode {
  if (page.rows.length === 0) return null;
  return (
    <Card title={title}>
      <KeepFocus after={page.rows.filter(({ state }) => state === "waiting").length}>
        <ul className="divide-y">
          {page.rows.map((request) => (
            <li key={request.id} data-keeps-focus tabIndex={-1} className="space-y-1 px-4 py-3">
              <p className="flex items-start justify-between gap-2">
                <bdi className="min-w-0 font-medium">{request.roleName}</bdi>
                <span className="shrink-0">
                  <StateBadge state={request.state} />
                </span>
              </p>
              <p className="text-soft first-letter:uppercase">{termsOf(request, hasUnits)}</p>
              <Settlement {...request} />
              {request.wasCutShort && (
                <p className="text-xs text-warn">It has since been removed or shortened.</p>
              )}
              {request.state === "waiting" && (
                <WithdrawButton
                  type="request"
                  id={request.id}
                  size="small"
                  aria-label={`Withdraw the request for ${request.roleName}${request.unitName === null ? "" : ` at ${request.unitName}`}`}
                />
              )}
            </li>
          ))}
        </ul>
      </KeepFocus>
      <PagerOf page={page} param="requests" />
    </Card>
  );
}
