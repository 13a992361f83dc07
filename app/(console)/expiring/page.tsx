import { CalendarCheck } from "lucide-react";
import type { ReactNode } from "react";
import { HeldAt } from "@/components/policy/held-at";
import { Name } from "@/components/policy/name";
import { PeriodFilter } from "@/components/reports/controls";
import { Screen } from "@/components/shell/screen";
import { AssignmentActions } from "@/components/tables/assignment";
import { Badge } from "@/components/ui/badge";
import { Callout } from "@/components/ui/callout";
import { Card, Empty, Toolbar } from "@/components/ui/card";
import { SearchBox } from "@/components/ui/query-controls";
import { PagedTable } from "@/components/ui/table";
import { Time } from "@/components/ui/time";
import { may, pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { isRefusal } from "@/lib/engine/model/refusal";
import { listExpiring } from "@/lib/features/home/expiring";
import type { ExpiryRow } from "@/lib/features/home/expiring";
import type { Page, Query } from "@/lib/features/views/paging";
import type { Caller } from "@/lib/store/caller";

const FILTERS = ["q", "from", "to"];

async function Rows({ caller, query }: { caller: Caller; query: Query }): Promise<ReactNode> {
  let page: Page<ExpiryRow>;
  try {
    page = await listExpiring(caller, query);
  } catch (error) {
    if (!isRefusal(error)) throw error;
    return (
      <div className="p-4">
        <Callout tone="bad" role="alert" title={error.message} />
      </div>
    );
  }
  return (
    <PagedTable
      page={page}
      usualSort="end"
      isFiltered={FILTERS.some((filter) => query[filter])}
      filters={FILTERS}
      empty={
        <Empty icon={CalendarCheck} title="No assignment has an end">
          An assignment that is given an end date shows here until that date.
        </Empty>
      }
      keyOf={({ assignment: { user, role, unit } }) => `${user.id} ${role.id} ${unit?.id}`}
      columns={[
        {
          header: "User",
          sort: "user",
          cell: ({ assignment }) => <Name of={assignment.user} strong />,
        },
        {
          header: "Role",
          sort: "role",
          cell: ({ assignment }) => (
            <>
              <Name of={assignment.role} />
              <HeldAt unit={assignment.unit} />
            </>
          ),
        },
        {
          header: "Until",
          sort: "end",
          keepsHeader: true,
          cell: ({ assignment, end }) => (
            <>
              <Time at={end} as="end" /> {end !== assignment.until && <Badge>Leaves</Badge>}
            </>
          ),
        },
        may(caller, "rolebook:edit-policy") && {
          header: "Actions",
          kind: "actions",
          cell: ({ assignment }) => <AssignmentActions assignment={assignment} />,
        },
      ]}
    />
  );
}

export default async function Expiring(props: ListProps): Promise<ReactNode> {
  const caller = await pageCaller();
  const seesAll = may(caller, "rolebook:read-reports");
  return (
    <Screen
      title="Expiring access"
      back={seesAll ? undefined : ["Home", "/"]}
      lead={`${seesAll ? "Assignments" : "Your own assignments, and those that you manage,"} that will end by themselves.`}
    >
      <Card>
        <Toolbar>
          <SearchBox label="Search people and roles" />
          <PeriodFilter />
        </Toolbar>
        <Rows caller={caller} query={await queryOf(props)} />
      </Card>
    </Screen>
  );
}
