import type { ReactNode } from "react";
import { AccessTable } from "@/components/reports/access-table";
import { TimeFilter } from "@/components/reports/controls";
import { Filters, ReportScreen, withReportQuery } from "@/components/reports/report-screen";
import { Card, Toolbar } from "@/components/ui/card";
import { FoldedFilters } from "@/components/ui/folded-filters";
import type { ListProps } from "@/lib/adapters/console/page-props";

export default function AccessInMyUnits(props: ListProps): Promise<ReactNode> {
  return withReportQuery(props, "rolebook:read-unit", (reportQuery) => (
    <ReportScreen
      title="Access in my units"
      lead="Who can do what, through a role held within your units."
      report="access"
      reportQuery={reportQuery}
    >
      <Card>
        <FoldedFilters>
          <Toolbar>
            <Filters reportQuery={reportQuery} by={["user", "unit"]} />
            <TimeFilter param="at" label="As of" />
          </Toolbar>
        </FoldedFilters>
        <AccessTable reportQuery={reportQuery} />
      </Card>
    </ReportScreen>
  ));
}
