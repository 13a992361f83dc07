import { ListChecks } from "lucide-react";
import type { ReactNode } from "react";
import { HOW_COLUMN } from "@/components/policy/access";
import { Name } from "@/components/policy/name";
import { Person } from "@/components/policy/names";
import { ReportFilter, TimeFilter } from "@/components/reports/controls";
import { Filters, ReportScreen, withReportQuery } from "@/components/reports/report-screen";
import { ReportTable, UnitOrEverywhere } from "@/components/reports/report-table";
import { Card, Empty, Toolbar } from "@/components/ui/card";
import { Choices } from "@/components/ui/query-controls";
import { PagedTable } from "@/components/ui/table";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { accessFilter, REPORTS } from "@/lib/features/audit/report-catalogue";
import { bindingObject } from "@/lib/features/audit/reports/access";
import { pageOfAccessReport } from "@/lib/features/audit/reports/access-page";
import type { ReportQuery } from "@/lib/features/audit/reports/report-query";
import { pageOfStream } from "@/lib/features/views/paging";

async function Transactions({ reportQuery }: { reportQuery: ReportQuery }): Promise<ReactNode> {
  const filter = accessFilter(reportQuery);
  const { object } = filter;
  const page = await pageOfAccessReport(reportQuery, filter, reportQuery.query);
  const isFirstOfUser = new Set(page.rows.filter((row, i) => page.rows[i - 1]?.user !== row.user));
  const bindings =
    object === undefined
      ? []
      : bindingObject(reportQuery.policy, object).flatMap(({ access }) => access);
  const modes = [
    ...new Set(bindings.flatMap((binding) => (binding.object === object ? binding.modes : []))),
  ].sort();
  return (
    <Card>
      <Toolbar>
        <Filters reportQuery={reportQuery} by={["user", "transaction", "unit"]} />
        <ReportFilter kind="transaction" param="object" name={object} />
        {modes.length > 1 && (
          <Choices
            label="Mode"
            param="mode"
            choices={[["", "Any mode"], ...modes.map((mode) => [mode, mode] as const)]}
          />
        )}
        <TimeFilter param="at" label="As of" />
      </Toolbar>
      <PagedTable
        page={page}
        isFiltered={false}
        empty={<Empty icon={ListChecks} title="There is no such access" />}
        keyOf={({ user, transaction, unit }) => `${user.id} ${transaction.id} ${unit?.id}`}
        columns={[
          {
            header: "User",
            width: "w-[28%]",
            cell: (row) =>
              isFirstOfUser.has(row) ? (
                <Person user={row.user} />
              ) : (
                <span className="sr-only">{row.user.name}</span>
              ),
          },
          {
            header: "Transaction",
            width: "w-1/4",
            cell: ({ transaction }) => <Name of={transaction} strong />,
          },
          object !== undefined && {
            header: "Modes",
            width: "w-32",
            cell: (row) => row.modes.join(", "),
          },
          HOW_COLUMN,
          reportQuery.policy.hasUnits && {
            header: "Unit",
            width: "w-1/6",
            cell: ({ unit }) => <UnitOrEverywhere unit={unit} />,
          },
        ]}
      />
    </Card>
  );
}

async function Holders({ reportQuery }: { reportQuery: ReportQuery }): Promise<ReactNode> {
  const { columns, rows } = REPORTS.holders(reportQuery);
  return (
    <Card>
      <Toolbar>
        <Filters reportQuery={reportQuery} by={["user", "role", "unit"]} />
        <TimeFilter param="at" label="As of" />
      </Toolbar>
      <ReportTable
        columns={columns}
        page={await pageOfStream(rows, reportQuery.query)}
        none="Nobody holds such a role"
      />
    </Card>
  );
}

export default function AccessReport(props: ListProps): Promise<ReactNode> {
  return withReportQuery(props, "rolebook:read-reports", (reportQuery) => {
    const showsHolders = reportQuery.query.tab === "holders";
    return (
      <ReportScreen
        title="Access report"
        lead="Who can do what, and how."
        report={showsHolders ? "holders" : "access"}
        reportQuery={reportQuery}
      >
        <div className="flex print:hidden">
          <Choices
            label="View"
            param="tab"
            choices={{ access: "Transactions and objects", holders: "Holders of roles" }}
            clears={["transaction", "object", "mode", "role"]}
          />
        </div>
        {showsHolders ? (
          <Holders reportQuery={reportQuery} />
        ) : (
          <Transactions reportQuery={reportQuery} />
        )}
      </ReportScreen>
    );
  });
}
