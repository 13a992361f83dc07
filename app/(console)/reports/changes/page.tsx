import type { ReactNode } from "react";
import { ChangeList } from "@/components/reports/change-list";
import { PeriodFilter } from "@/components/reports/controls";
import { Filters, ReportScreen, withReportQuery } from "@/components/reports/report-screen";
import { Card, Toolbar } from "@/components/ui/card";
import { FoldedFilters } from "@/components/ui/folded-filters";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { readerZone } from "@/lib/adapters/console/zone";
import { instantInWords } from "@/lib/engine/model/time-words";
import { periodOf, REPORTS } from "@/lib/features/audit/report-catalogue";
import { pageOfStream } from "@/lib/features/views/paging";

export default function ChangesReport(props: ListProps): Promise<ReactNode> {
  return withReportQuery(props, "rolebook:read-reports", async (reportQuery) => {
    const { columns, rows } = await REPORTS.changes(reportQuery);
    const zone = await readerZone();
    const [from, to] = periodOf(reportQuery).map((instant) => instantInWords(instant, zone));
    return (
      <ReportScreen
        title="Changes in access"
        lead={`Who gained and lost what from ${from} to ${to}, and who made the change.`}
        report="changes"
        reportQuery={reportQuery}
      >
        <Card>
          <FoldedFilters>
            <Toolbar>
              <Filters reportQuery={reportQuery} by={["user", "transaction", "unit"]} />
              <PeriodFilter />
            </Toolbar>
          </FoldedFilters>
          <ChangeList
            policy={reportQuery.policy}
            columns={columns}
            page={await pageOfStream(rows, reportQuery.query)}
          />
        </Card>
      </ReportScreen>
    );
  });
}
