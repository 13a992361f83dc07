import type { ReactNode } from "react";
import { OrderChoices, PeriodFilter } from "@/components/reports/controls";
import { Filters, ReportScreen, withReportQuery } from "@/components/reports/report-screen";
import { ReportTable } from "@/components/reports/report-table";
import { Card, Toolbar } from "@/components/ui/card";
import { FoldedFilters } from "@/components/ui/folded-filters";
import { Choices, SearchBox } from "@/components/ui/query-controls";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { decisionFilter } from "@/lib/features/audit/report-catalogue";
import {
  decisionColumns,
  decisionRow,
  findDecisions,
} from "@/lib/features/audit/reports/decisions";
import { pageOfQueried } from "@/lib/features/views/paging";

export default function Decisions(props: ListProps): Promise<ReactNode> {
  return withReportQuery(props, "rolebook:read-trail", async (reportQuery) => {
    const page = await pageOfQueried(
      (range) => findDecisions(reportQuery.store.db, decisionFilter(reportQuery), range),
      reportQuery.query,
    );
    return (
      <ReportScreen
        title="Access checks"
        lead="What applications asked, and were told."
        report="decisions"
        reportQuery={reportQuery}
      >
        <Card>
          <FoldedFilters>
            <Toolbar>
              <SearchBox label="Search the log" />
              <Filters reportQuery={reportQuery} by={["user", "transaction", "unit"]} />
              <Choices
                label="Show"
                param="show"
                choices={{ all: "All", allowed: "Allowed", denied: "Denied" }}
              />
              <PeriodFilter />
              <OrderChoices />
            </Toolbar>
          </FoldedFilters>
          <ReportTable
            columns={decisionColumns(reportQuery.policy)}
            omit={["revision"]}
            beneath={{ unit: "request", application: "when" }}
            page={{
              ...page,
              rows: page.rows.map((logged) => decisionRow(reportQuery.policy, logged)),
            }}
            none="No access checks to show"
            hint="They show here a second or so after an application asks. If you have set a filter, clear it."
          />
        </Card>
      </ReportScreen>
    );
  });
}
