import { ListChecks } from "lucide-react";
import type { ReactNode } from "react";
import { HOW_COLUMN } from "@/components/policy/access";
import { Name } from "@/components/policy/name";
import { Person } from "@/components/policy/names";
import { DownloadCsv, ReportFilter } from "@/components/policy/report-controls";
import { Screen } from "@/components/shell/screen";
import { Card, Empty, Toolbar } from "@/components/ui/card";
import { PagedTable } from "@/components/ui/table";
import { pageCaller } from "@/lib/console/caller";
import { queryOf } from "@/lib/console/page-props";
import type { ListProps } from "@/lib/console/page-props";
import { instantInWords } from "@/lib/engine/effect-words";
import { pageOfAccessReport } from "@/lib/views/access-report";
import { accessFilter } from "@/lib/views/report-filters";

export default async function AccessReport(props: ListProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:read-reports");
  const { policy, at, revision } = caller;
  const query = await queryOf(props);
  const filter = accessFilter(query);
  const page = pageOfAccessReport(caller, filter, query.page);
  const isFirstOfUser = new Set(page.rows.filter((row, i) => page.rows[i - 1]?.user !== row.user));

  return (
    <Screen
      title="Access report"
      lead={`Who can perform what, and how. As of ${instantInWords(at)}, at revision ${revision}.`}
      actions={<DownloadCsv name="access" />}
    >
      <Card>
        <Toolbar>
          <ReportFilter kind="user" name={policy.users.find(filter.user ?? 0)?.name} />
          <ReportFilter kind="transaction" name={policy.transactions.find(filter.transaction ?? 0)?.name} />
        </Toolbar>
        <PagedTable
          page={page}
          isFiltered={false}
          empty={<Empty icon={ListChecks} title="There is no such access" />}
          keyOf={({ user, transaction }) => `${user.id} ${transaction.id}`}
          columns={[
            {
              header: "User",
              width: "w-[28%]",
              cell: (row) =>
                isFirstOfUser.has(row) ? <Person user={row.user} /> : <span className="sr-only">{row.user.name}</span>,
            },
            { header: "Transaction", width: "w-[28%]", cell: ({ transaction }) => <Name of={transaction} strong /> },
            HOW_COLUMN,
          ]}
        />
      </Card>
    </Screen>
  );
}
