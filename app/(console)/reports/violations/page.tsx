import { CircleCheck } from "lucide-react";
import type { ReactNode } from "react";
import { TimeFilter } from "@/components/reports/controls";
import { HeatMap } from "@/components/reports/heat-map";
import { Filters, ReportScreen, withReportQuery } from "@/components/reports/report-screen";
import { ReportTable } from "@/components/reports/report-table";
import { violationColumns, violationKey } from "@/components/tables/violation-table";
import { Card, Empty, Toolbar } from "@/components/ui/card";
import { FoldedFilters } from "@/components/ui/folded-filters";
import { Choices } from "@/components/ui/query-controls";
import { PagedTable } from "@/components/ui/table";
import { may } from "@/lib/adapters/console/caller";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { inSlices } from "@/lib/base/event-loop";
import { REPORTS, violationFilter } from "@/lib/features/audit/report-catalogue";
import { heatMapOf } from "@/lib/features/audit/reports/heat-map";
import type { ReportQuery } from "@/lib/features/audit/reports/report-query";
import { sortedRows } from "@/lib/features/audit/reports/sort-rows";
import { findViolations } from "@/lib/features/audit/reports/violations";
import { pageOfConflicts } from "@/lib/features/policy/rules";
import { pageOfStream } from "@/lib/features/views/paging";

const TABS = {
  violations: "Violations",
  exceptions: "Exceptions",
  "dynamic-conflicts": "Blocked or monitored in use",
};

const NONE = {
  exceptions: {
    none: "No exceptions to show",
    hint: "An exception is granted from a violation, or from a refused change.",
    usualSort: "until",
  },
  "dynamic-conflicts": {
    none: "No rule has blocked or reported anything",
    hint: "This comes from the logged access checks, and goes back as far as they do.",
    usualSort: "-last",
  },
};

async function Violations({
  reportQuery,
  mayEdit,
}: {
  reportQuery: ReportQuery;
  mayEdit: boolean;
}): Promise<ReactNode> {
  const { policy, at, query } = reportQuery;
  const filter = violationFilter(reportQuery);
  const conflicts = await findViolations(policy, at, filter);
  return (
    <>
      {conflicts.length > 0 && (
        <HeatMap heat={await inSlices(heatMapOf(policy, conflicts))} query={query} />
      )}
      <Card>
        <FoldedFilters>
          <Toolbar>
            <Filters reportQuery={reportQuery} by={["user", "rule", "role", "unit"]} />
            <Choices
              label="Show"
              param="show"
              choices={{
                all: "All",
                monitored: "Monitored",
                excepted: "Excepted",
                lapsed: "Lapsed",
              }}
            />
            <TimeFilter param="at" label="As of" />
          </Toolbar>
        </FoldedFilters>
        <PagedTable
          page={await pageOfConflicts(reportQuery, conflicts, {
            page: query.page,
            print: query.print,
            sort: query.sort ?? "user",
          })}
          isFiltered={false}
          empty={
            <Empty
              icon={CircleCheck}
              title={
                Object.values(filter).some(Boolean)
                  ? "There is no such violation"
                  : "Nobody breaks a rule"
              }
            >
              Violations of monitored rules, and those under an exception, are listed here.
            </Empty>
          }
          keyOf={violationKey}
          columns={violationColumns(mayEdit, undefined, true)}
          usualSort="user"
        />
      </Card>
    </>
  );
}

async function Other({
  reportQuery,
  report,
}: {
  reportQuery: ReportQuery;
  report: keyof typeof NONE;
}): Promise<ReactNode> {
  const found = await REPORTS[report](reportQuery);
  const rows = await sortedRows(found, reportQuery.query.sort);
  return (
    <Card>
      <FoldedFilters>
        <Toolbar>
          <Filters reportQuery={reportQuery} by={["user", "rule", "unit"]} />
          <TimeFilter param="at" label="As of" />
        </Toolbar>
      </FoldedFilters>
      <ReportTable
        columns={found.columns}
        sortable={["user", "rule", "status", "outcome", "times", "until", "first", "last"]}
        beneath={{ unit: "rule", control: "reason", grantor: "reason" }}
        page={await pageOfStream(rows, reportQuery.query)}
        {...NONE[report]}
      />
    </Card>
  );
}

export default function SeparationReport(props: ListProps): Promise<ReactNode> {
  return withReportQuery(props, "rolebook:read-reports", (reportQuery, caller) => {
    const { tab, at } = reportQuery.query;
    const report = tab === "exceptions" || tab === "dynamic-conflicts" ? tab : "violations";
    return (
      <ReportScreen
        title="Separation of duty"
        lead="Who combines what a rule keeps apart."
        report={report}
        reportQuery={reportQuery}
      >
        <div className="flex print:hidden">
          <Choices label="View" param="tab" choices={TABS} clears={["show", "role"]} />
        </div>
        {report === "violations" ? (
          <Violations
            reportQuery={reportQuery}
            mayEdit={!at && may(caller, "rolebook:edit-policy")}
          />
        ) : (
          <Other reportQuery={reportQuery} report={report} />
        )}
      </ReportScreen>
    );
  });
}
