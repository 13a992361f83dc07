import { CircleCheck, CircleHelp } from "lucide-react";
import type { ReactNode } from "react";
import { addToDraft } from "@/app/actions/draft";
import { DraftButton } from "@/components/draft/draft-button";
import { Words } from "@/components/policy/names";
import { Filters, ReportScreen, withReportQuery } from "@/components/reports/report-screen";
import { Card, Empty, Toolbar } from "@/components/ui/card";
import { Choices } from "@/components/ui/query-controls";
import { PagedTable } from "@/components/ui/table";
import { may } from "@/lib/adapters/console/caller";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { shared } from "@/lib/adapters/console/shared";
import { plural } from "@/lib/base/plural";
import { DAY } from "@/lib/engine/model/instants";
import { toPlainText } from "@/lib/engine/model/words";
import {
  FINDING_KINDS,
  findingsQueryOf,
  kindOf,
} from "@/lib/features/audit/least-privilege/findings";
import { oldestDecision } from "@/lib/features/decisions/usage";

const kindsFor = (hasUnits: boolean): (readonly [string, string])[] =>
  Object.entries(FINDING_KINDS)
    .filter(([, { needsUnits }]) => hasUnits || !needsUnits)
    .map(([name, { title }]) => [name, title]);
const SPANS = [7, 14, 30, 60, 90].map((days) => [String(days), `${days} days`] as const);

export default function LeastPrivilege(props: ListProps): Promise<ReactNode> {
  return withReportQuery(props, "rolebook:read-reports", async (reportQuery, caller) => {
    const { page, coverage } = await shared().runJob(
      "pageOfFindings",
      findingsQueryOf(reportQuery),
    );
    const oldest = await oldestDecision(reportQuery.store.db);
    const history =
      oldest === null
        ? "No access check has been logged."
        : `The log goes back ${plural(Math.floor((reportQuery.at - oldest) / DAY), "day")}.`;
    const hint = coverage
      ? coverage.watched === 0
        ? history
        : `${history} There is enough usage data for ${plural(coverage.watched, "transaction")}.`
      : "From the policy alone.";
    const empty =
      coverage?.watched === 0 ? (
        <Empty icon={CircleHelp} title="There is not enough usage data for this period">
          Nothing is called unused until applications have been asking about it for {coverage.days}{" "}
          days. Try a shorter period.
        </Empty>
      ) : (
        <Empty icon={CircleCheck} title="Nothing of this kind was found">
          Try another kind above.
        </Empty>
      );
    return (
      <ReportScreen
        title="Least privilege"
        lead="Access that nobody seems to need."
        report="least-privilege"
        reportQuery={reportQuery}
      >
        <div className="flex print:hidden">
          <Choices label="Kind" param="show" choices={kindsFor(reportQuery.policy.hasUnits)} />
        </div>
        <Card
          title={kindOf(reportQuery.query).title}
          hint={hint}
          actions={coverage && <Choices label="Span" param="days" choices={SPANS} usual="30" />}
        >
          {(reportQuery.policy.hasUnits || reportQuery.ids.unit !== undefined) && (
            <Toolbar>
              <Filters reportQuery={reportQuery} by={["unit"]} />
            </Toolbar>
          )}
          <PagedTable
            page={page}
            isFiltered={false}
            empty={empty}
            keyOf={({ what }) => toPlainText(what)}
            columns={[
              { header: "Finding", width: "w-2/5", cell: ({ what }) => <Words of={what} /> },
              {
                header: "Evidence",
                cell: ({ evidence }) => (
                  <span className="text-soft">
                    <Words of={evidence} />
                  </span>
                ),
              },
              may(caller, "rolebook:edit-policy") && {
                header: "Actions",
                kind: "actions",
                width: "w-36",
                cell: ({ changes }) =>
                  changes && (
                    <DraftButton
                      size="small"
                      label="Draft the fix"
                      action={addToDraft}
                      input={changes}
                      alone={changes}
                      stays
                    />
                  ),
              },
            ]}
          />
        </Card>
      </ReportScreen>
    );
  });
}
