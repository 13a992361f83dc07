import { CircleCheck } from "lucide-react";
import type { ReactNode } from "react";
import { DownloadCsv, ReportFilter } from "@/components/policy/report-controls";
import { violationColumns, violationKey } from "@/components/policy/violation-table";
import { Screen } from "@/components/shell/screen";
import { Card, Empty, Toolbar } from "@/components/ui/card";
import { Choices } from "@/components/ui/query-controls";
import { PagedTable } from "@/components/ui/table";
import { may, pageCaller } from "@/lib/console/caller";
import { queryOf } from "@/lib/console/page-props";
import type { ListProps } from "@/lib/console/page-props";
import { instantInWords } from "@/lib/engine/effect-words";
import { findViolations } from "@/lib/reports/violations";
import { violationFilter } from "@/lib/views/report-filters";
import { pageOfConflicts } from "@/lib/views/rules";

export default async function ViolationsReport(props: ListProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:read-reports");
  const { policy, at, revision } = caller;
  const query = await queryOf(props);
  const filter = violationFilter(query);
  const isFiltered = Object.values(filter).some(Boolean);

  return (
    <Screen
      title="Violations report"
      lead={`Who holds what a rule keeps apart. As of ${instantInWords(at)}, at revision ${revision}.`}
      actions={<DownloadCsv name="violations" />}
    >
      <Card>
        <Toolbar>
          <ReportFilter kind="user" name={policy.users.find(filter.user ?? 0)?.name} />
          <ReportFilter kind="rule" name={policy.rules.find(filter.rule ?? 0)?.name} />
          <Choices
            label="Show"
            param="show"
            choices={{ all: "All", monitored: "Monitored", excepted: "Excepted", lapsed: "Lapsed" }}
          />
        </Toolbar>
        <PagedTable
          page={pageOfConflicts(caller, findViolations(policy, at, filter), { page: query.page })}
          isFiltered={false}
          empty={
            <Empty icon={CircleCheck} title={isFiltered ? "There is no such violation" : "Nobody breaks a rule"} />
          }
          keyOf={violationKey}
          columns={violationColumns(may(caller, "rolebook:edit-policy"))}
        />
      </Card>
    </Screen>
  );
}
