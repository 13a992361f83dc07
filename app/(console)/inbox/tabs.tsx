import { Eye, Inbox } from "lucide-react";
import type { ReactNode } from "react";
import { KeepFocus } from "@/components/approvals/keep-focus";
import { Settlement, StateBadge, termsOf } from "@/components/approvals/state";
import { WaitingItem } from "@/components/approvals/waiting-request";
import { Name } from "@/components/policy/name";
import { Empty } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { ClearFilters } from "@/components/ui/query-controls";
import { PagedTable, PagerOf } from "@/components/ui/table";
import { Time } from "@/components/ui/time";
import {
  listProposals,
  listSettledRequests,
  listWaitingRequests,
} from "@/lib/features/approvals/inbox";
import type { Query } from "@/lib/features/views/paging";
import type { Caller } from "@/lib/store/caller";

export const FILTERS = ["q", "state"];

interface TabProps {
  readonly caller: Caller;
  readonly query: Query;
}

export async function Waiting({ caller, query }: TabProps): Promise<ReactNode> {
  const page = await listWaitingRequests(caller, query);
  const progress = page.rows.map(({ request, hasApproved }) => `${request.id} ${hasApproved}`);
  return (
    <KeepFocus after={progress.join()}>
      {page.rows.length === 0 &&
        (query.q ? (
          <Empty icon={Inbox} title="Nothing matches" action={<ClearFilters params={FILTERS} />} />
        ) : (
          <Empty icon={Inbox} title="No request needs your approval">
            Requests come to a role&apos;s owner and to the administrators. To ask for a role
            yourself, open{" "}
            <Link href="/my-access" className="text-link">
              My access
            </Link>
            .
          </Empty>
        ))}
      <ul className="divide-y">
        {page.rows.map((row) => (
          <WaitingItem
            key={row.request.id}
            {...row}
            hasUnits={caller.policy.hasUnits}
            user={caller.policy.users.ref(row.request.user)}
          />
        ))}
      </ul>
      <PagerOf page={page} />
    </KeepFocus>
  );
}

export async function Settled({ caller, query }: TabProps): Promise<ReactNode> {
  return (
    <PagedTable
      page={await listSettledRequests(caller, query)}
      isFiltered={Boolean(query.q || query.state)}
      filters={FILTERS}
      usualSort="made"
      empty={
        <Empty icon={Inbox} title="No request has been decided yet">
          Once you or a colleague approve or decline a request, it is listed here.
        </Empty>
      }
      keyOf={({ id }) => id}
      columns={[
        {
          header: "User",
          sort: "user",
          width: "w-1/5",
          cell: ({ user }) => <Name of={caller.policy.users.ref(user)} strong />,
        },
        {
          header: "Asked for",
          sort: "role",
          cell: (request) => (
            <>
              <bdi className="font-medium">{request.roleName}</bdi>{" "}
              {termsOf(request, caller.policy.hasUnits)}
              <p className="line-clamp-2 text-xs text-soft">{request.reason}</p>
            </>
          ),
        },
        {
          header: "Asked on",
          sort: "made",
          largestFirst: true,
          keepsHeader: true,
          width: "w-32",
          cell: ({ madeAt }) => <Time at={madeAt} as="day" />,
        },
        {
          header: "Outcome",
          sort: "state",
          width: "w-1/4",
          cell: (request) => (
            <div className="space-y-1">
              <StateBadge state={request.state} />
              <Settlement {...request} />
            </div>
          ),
        },
      ]}
    />
  );
}

export async function Proposals({ caller, query }: TabProps): Promise<ReactNode> {
  return (
    <PagedTable
      page={await listProposals(caller, query)}
      isFiltered={Boolean(query.q || query.state)}
      filters={FILTERS}
      usualSort="state"
      empty={
        <Empty icon={Eye} title="No change has been proposed">
          Turn four eyes on in the{" "}
          <Link href="/settings" className="text-link">
            settings
          </Link>
          , and whatever widens access waits here for a second administrator.
        </Empty>
      }
      keyOf={({ id }) => id}
      columns={[
        {
          header: "Proposal",
          sort: "title",
          cell: ({ id, summary, reason }) => (
            <>
              <Link
                href={`/proposals/${id}`}
                className="font-medium hover:text-accent hover:underline"
              >
                {id}. {summary}
              </Link>
              <p className="line-clamp-2 text-xs text-soft">{reason}</p>
            </>
          ),
        },
        {
          header: "Proposed",
          sort: "made",
          largestFirst: true,
          width: "w-1/4",
          cell: ({ proposer, proposerName, madeAt }) => (
            <>
              {proposer ? <Name of={proposer} /> : proposerName}
              <p className="text-xs text-soft">
                <Time at={madeAt} />
              </p>
            </>
          ),
        },
        {
          header: "State",
          sort: "state",
          width: "w-32",
          cell: ({ state }) => <StateBadge state={state} />,
        },
      ]}
    />
  );
}
