import type { ReactNode } from "react";
import { AccessTable } from "@/components/reports/access-table";
import { TimeFilter } from "@/components/reports/controls";
import { Filters, ReportScreen, withReportQuery } from "@/components/reports/report-screen";
import { Card, Toolbar } from "@/components/ui/card";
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
        <Toolbar>
          <Filters reportQuery={reportQuery} by={["user", "unit"]} />
          <TimeFilter param="at" label="As of" />
        </Toolbar>
        <AccessTable reportQuery={reportQuery} />
      </Card>
    </ReportScreen>
  ));
}
