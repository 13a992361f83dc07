import type { ReactNode } from "react";
import { TimeFilter } from "@/components/reports/controls";
import { Filters, ReportScreen, withReportQuery } from "@/components/reports/report-screen";
import { ReportTable } from "@/components/reports/report-table";
import { Card, Toolbar } from "@/components/ui/card";
import { FoldedFilters } from "@/components/ui/folded-filters";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { REPORTS } from "@/lib/features/audit/report-catalogue";
import { pageOfStream } from "@/lib/features/views/paging";

export default function ViolationsInMyUnits(props: ListProps): Promise<ReactNode> {
  return withReportQuery(props, "rolebook:read-unit", async (reportQuery) => {
    const { columns, rows } = await REPORTS.violations(reportQuery);
    return (
      <ReportScreen
        title="Violations in my units"
        lead="Who combines, within your units, what a rule keeps apart."
        report="violations"
        reportQuery={reportQuery}
      >
        <Card>
          <FoldedFilters>
            <Toolbar>
              <Filters reportQuery={reportQuery} by={["user", "role", "unit"]} />
              <TimeFilter param="at" label="As of" />
            </Toolbar>
          </FoldedFilters>
          <ReportTable
            columns={columns}
            omit={["starts", "exceptionUntil", "reason", "control", "grantor", "unit"]}
            page={await pageOfStream(rows, reportQuery.query)}
            none="No violations found"
            hint="A conflict with a role that is held outside your units is not listed here."
          />
        </Card>
      </ReportScreen>
    );
  });
}
