import { Eye, Inbox as InboxIcon } from "lucide-react";
import type { ReactNode } from "react";
import { Settlement, StateBadge, termsOf } from "@/components/approvals/state";
import { WaitingItem } from "@/components/approvals/waiting-request";
import { Name } from "@/components/policy/name";
import { Screen } from "@/components/shell/screen";
import { Card, Empty, Toolbar } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { Choices } from "@/components/ui/query-controls";
import { PagedTable, PagerOf } from "@/components/ui/table";
import { Time } from "@/components/ui/time";
import { currentViewer, may, pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { ListProps } from "@/lib/adapters/console/page-props";
import {
  listProposals,
  listSettledRequests,
  listWaitingRequests,
} from "@/lib/features/approvals/inbox";
import type { Query } from "@/lib/features/views/paging";
import type { Caller } from "@/lib/store/caller";

interface TabProps {
  readonly caller: Caller;
  readonly query: Query;
}

async function Waiting({ caller, query }: TabProps): Promise<ReactNode> {
  const page = await listWaitingRequests(caller, query);
  if (page.rows.length === 0) {
    return (
      <Empty icon={InboxIcon} title="No request is waiting">
        People ask for a role under My access.
      </Empty>
    );
  }
  return (
    <>
      <ul className="divide-y">
        {page.rows.map((row) => (
          <WaitingItem
            key={row.request.id}
            {...row}
            hasUnits={caller.policy.hasUnits}
            user={caller.policy.users.get(row.request.user)}
          />
        ))}
      </ul>
      <PagerOf page={page} />
    </>
  );
}

async function Settled({ caller, query }: TabProps): Promise<ReactNode> {
  return (
    <PagedTable
      page={await listSettledRequests(caller, query)}
      isFiltered={false}
      empty={<Empty icon={InboxIcon} title="No request has been settled yet" />}
      keyOf={({ id }) => id}
      columns={[
        {
          header: "User",
          width: "w-1/5",
          cell: ({ user }) => <Name of={caller.policy.users.ref(user)} strong />,
        },
        {
          header: "Asked for",
          cell: (request) => (
            <>
              <bdi className="font-medium">{request.roleName}</bdi>{" "}
              {termsOf(request, caller.policy.hasUnits)}
              <p className="line-clamp-2 text-xs text-soft">{request.reason}</p>
            </>
          ),
        },
        {
          header: "Outcome",
          width: "w-1/3",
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

async function Proposals({ caller, query }: TabProps): Promise<ReactNode> {
  return (
    <PagedTable
      page={await listProposals(caller, query)}
      isFiltered={false}
      empty={
        <Empty icon={Eye} title="No change has been proposed">
          With four eyes turned on in the settings, whatever widens access waits here for a second
          administrator.
        </Empty>
      }
      keyOf={({ id }) => id}
      columns={[
        {
          header: "Proposal",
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
          header: "From",
          width: "w-1/4",
          cell: ({ proposerName, madeAt }) => (
            <>
              {proposerName}
              <p className="text-xs text-soft">
                <Time at={madeAt} />
              </p>
            </>
          ),
        },
        { header: "State", width: "w-32", cell: ({ state }) => <StateBadge state={state} /> },
      ]}
    />
  );
}

export default async function Inbox(props: ListProps): Promise<ReactNode> {
  const caller = await pageCaller();
  const query = await queryOf(props);
  const { requests, proposals } = (await currentViewer()).waiting;
  const counted = (label: string, count: number): string =>
    count > 0 ? `${label} ${count.toLocaleString("en")}` : label;
  const seesProposals = may(caller, "rolebook:read-policy");
  const usual = requests === 0 && proposals > 0 ? "proposals" : "requests";
  const tab = query.tab ?? usual;
  const Tab =
    tab === "settled" ? Settled : tab === "proposals" && seesProposals ? Proposals : Waiting;
  const tabs = {
    requests: counted("Requests", requests),
    settled: "Past requests",
    ...(seesProposals && { proposals: counted("Proposals", proposals) }),
  };
  return (
    <Screen title="Inbox" lead="What waits for a second person. Nobody decides their own.">
      <Card>
        <Toolbar>
          <Choices label="View" param="tab" choices={tabs} usual={usual} />
        </Toolbar>
        <Tab caller={caller} query={query} />
      </Card>
    </Screen>
  );
}
