import { ListChecks } from "lucide-react";
import type { ReactNode } from "react";
import { accessFilter } from "@/lib/features/audit/report-catalogue";
import { giversOf } from "@/lib/features/audit/reports/access-givers";
import { pageOfAccessReport } from "@/lib/features/audit/reports/access-page";
import type { ReportQuery } from "@/lib/features/audit/reports/report-query";
import { Paths } from "../policy/access";
import { Name } from "../policy/name";
import { Person } from "../policy/names";
import { Empty } from "../ui/card";
import { PagedTable } from "../ui/table";
import { Givers } from "./givers";
import { UnitOrEverywhere } from "./report-table";

export async function AccessTable({
  reportQuery,
}: {
  reportQuery: ReportQuery;
}): Promise<ReactNode> {
  const filter = accessFilter(reportQuery);
  const { object } = filter;
  // An entry's reason may be about more than a unit administrator may see.
  const showsGivers = !reportQuery.units;
  const page = await pageOfAccessReport(
    reportQuery,
    filter,
    reportQuery.query,
    showsGivers ? (rows) => giversOf(reportQuery, rows) : undefined,
  );
  const isFirstOfUser = new Set(page.rows.filter((row, i) => page.rows[i - 1]?.user !== row.user));
  return (
    <PagedTable
      page={page}
      usualSort="user"
      isFiltered={false}
      empty={
        <Empty icon={ListChecks} title="Nobody has such access">
          Clear a filter, or choose another date.
        </Empty>
      }
      keyOf={({ user, transaction, unit }) => `${user.id} ${transaction.id} ${unit?.id}`}
      columns={[
        {
          header: "User",
          sort: "user",
          width: "w-[22%]",
          cell: (row) =>
            isFirstOfUser.has(row) ? (
              <Person user={row.user} />
            ) : (
              <span className="sr-only">{row.user.name}</span>
            ),
        },
        {
          header: "Transaction",
          width: "w-1/5",
          cell: ({ transaction }) => <Name of={transaction} strong />,
        },
        object !== undefined && {
          header: "Modes",
          width: "w-32",
          cell: (row) => row.modes.join(", "),
        },
        { header: "How", cell: (row) => <Paths {...row} saidUnit={row.unit?.id} /> },
        showsGivers && {
          header: "Given or approved by",
          width: "w-1/5",
          keepsHeader: true,
          cell: ({ givers }) => <Givers policy={reportQuery.policy} of={givers} />,
        },
        reportQuery.policy.hasUnits && {
          header: "Unit",
          width: showsGivers ? "w-1/8" : "w-1/5",
          keepsHeader: true,
          cell: ({ unit }) => <UnitOrEverywhere unit={unit} />,
        },
      ]}
    />
  );
}
