import type { ReactNode } from "react";
import { PeriodFilter } from "@/components/reports/controls";
import { Filters, ReportScreen, withReportQuery } from "@/components/reports/report-screen";
import { Entries } from "@/components/trail/entries";
import { Card, Toolbar } from "@/components/ui/card";
import { FoldedFilters } from "@/components/ui/folded-filters";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { trailFilter } from "@/lib/features/audit/report-catalogue";
import { listEntries } from "@/lib/features/audit/trail/entry-view";

export default function HistoryOfMyUnits(props: ListProps): Promise<ReactNode> {
  return withReportQuery(props, "rolebook:read-unit", async (reportQuery) => {
    const { store, query } = reportQuery;
    return (
      <ReportScreen
        title="History of my units"
        lead="Every change to an assignment within your units."
        report="trail"
        reportQuery={reportQuery}
      >
        <Card>
          <FoldedFilters>
            <Toolbar>
              <Filters reportQuery={reportQuery} by={["user", "role", "unit"]} />
              <PeriodFilter />
            </Toolbar>
          </FoldedFilters>
          <Entries page={await listEntries(store.db, trailFilter(reportQuery), query)} />
        </Card>
      </ReportScreen>
    );
  });
}
