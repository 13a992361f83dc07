import type { ReactNode } from "react";
import { AccessTable } from "@/components/reports/access-table";
import { ReportFilter, TimeFilter } from "@/components/reports/controls";
import { Filters, ReportScreen, withReportQuery } from "@/components/reports/report-screen";
import { ReportTable } from "@/components/reports/report-table";
import { Card, Toolbar } from "@/components/ui/card";
import { FoldedFilters } from "@/components/ui/folded-filters";
import { Choices } from "@/components/ui/query-controls";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { accessFilter, REPORTS } from "@/lib/features/audit/report-catalogue";
import { bindingObject } from "@/lib/features/audit/reports/access";
import type { ReportQuery } from "@/lib/features/audit/reports/report-query";
import { pageOfStream } from "@/lib/features/views/paging";

function Transactions({ reportQuery }: { reportQuery: ReportQuery }): ReactNode {
  const { object } = accessFilter(reportQuery);
  const bindings =
    object === undefined
      ? []
      : bindingObject(reportQuery.policy, object).flatMap(({ access }) => access);
  const modes = [
    ...new Set(bindings.flatMap((binding) => (binding.object === object ? binding.modes : []))),
  ].sort();
  return (
    <Card>
      <FoldedFilters>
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
      </FoldedFilters>
      <AccessTable reportQuery={reportQuery} />
    </Card>
  );
}

async function Holders({ reportQuery }: { reportQuery: ReportQuery }): Promise<ReactNode> {
  const { columns, rows } = REPORTS.holders(reportQuery);
  return (
    <Card>
      <FoldedFilters>
        <Toolbar>
          <Filters reportQuery={reportQuery} by={["user", "role", "unit"]} />
          <TimeFilter param="at" label="As of" />
        </Toolbar>
      </FoldedFilters>
      <ReportTable
        columns={columns}
        page={await pageOfStream(rows, reportQuery.query)}
        sortable={["user"]}
        usualSort="user"
        none="Nobody holds such a role"
        hint="Clear a filter, or choose another date."
      />
    </Card>
  );
}

export default function AccessReport(props: ListProps): Promise<ReactNode> {
  return withReportQuery(props, "rolebook:read-reports", (reportQuery) => {
    const { tab, user, transaction, object } = reportQuery.query;
    const showsHolders = tab === "holders";
    const isNarrow = Boolean(user || transaction || object);
    return (
      <ReportScreen
        title="Access report"
        lead="Who can do what, how, and who gave or approved it."
        report={showsHolders ? "holders" : "access"}
        reportQuery={reportQuery}
        downloadWith={!showsHolders && isNarrow ? { givenBy: "1" } : undefined}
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
