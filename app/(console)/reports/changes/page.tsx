import type { ReactNode } from "react";
import { TimeFilter } from "@/components/reports/controls";
import { Filters, ReportScreen, withScene } from "@/components/reports/report-screen";
import { ReportTable } from "@/components/reports/report-table";
import { Card, Toolbar } from "@/components/ui/card";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { instantInWords } from "@/lib/engine/changes/effect-words";
import { periodOf, REPORTS } from "@/lib/features/audit/catalogue";
import { pageOfEndless } from "@/lib/features/views/paging";

export default function ChangesReport(props: ListProps): Promise<ReactNode> {
  return withScene(props, "rolebook:read-reports", async (scene) => {
    const { columns, rows } = REPORTS.changes(scene);
    const [from, to] = periodOf(scene).map(instantInWords);
    return (
      <ReportScreen
        title="Changes in access"
        lead={`Who gained and lost what from ${from} to ${to}, and by whose act.`}
        report="changes"
        scene={scene}
      >
        <Card>
          <Toolbar>
            <Filters scene={scene} by={["user", "transaction"]} />
            <TimeFilter param="from" label="From" />
            <TimeFilter param="to" label="To" />
          </Toolbar>
          <ReportTable
            columns={columns}
            page={await pageOfEndless(rows, scene.query)}
            none="Nobody's access changed in that time"
          />
        </Card>
      </ReportScreen>
    );
  });
}
