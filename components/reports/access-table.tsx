import { ListChecks } from "lucide-react";
import type { ReactNode } from "react";
import { accessFilter } from "@/lib/features/audit/report-catalogue";
import { pageOfAccessReport } from "@/lib/features/audit/reports/access-page";
import type { ReportQuery } from "@/lib/features/audit/reports/report-query";
import { Paths } from "../policy/access";
import { Name } from "../policy/name";
import { Person } from "../policy/names";
import { Empty } from "../ui/card";
import { PagedTable } from "../ui/table";
import { UnitOrEverywhere } from "./report-table";

export async function AccessTable({
  reportQuery,
}: {
  reportQuery: ReportQuery;
}): Promise<ReactNode> {
  const filter = accessFilter(reportQuery);
  const { object } = filter;
  const page = await pageOfAccessReport(reportQuery, filter, reportQuery.query);
  const isFirstOfUser = new Set(page.rows.filter((row, i) => page.rows[i - 1]?.user !== row.user));
  return (
    <PagedTable
      page={page}
      isFiltered={false}
      empty={<Empty icon={ListChecks} title="There is no such access" />}
      keyOf={({ user, transaction, unit }) => `${user.id} ${transaction.id} ${unit?.id}`}
      columns={[
        {
          header: "User",
          width: "w-[28%]",
          cell: (row) =>
            isFirstOfUser.has(row) ? (
              <Person user={row.user} />
            ) : (
              <span className="sr-only">{row.user.name}</span>
            ),
        },
        {
          header: "Transaction",
          width: "w-1/4",
          cell: ({ transaction }) => <Name of={transaction} strong />,
        },
        object !== undefined && {
          header: "Modes",
          width: "w-32",
          cell: (row) => row.modes.join(", "),
        },
        { header: "How", cell: (row) => <Paths {...row} saidUnit={row.unit?.id} /> },
        reportQuery.policy.hasUnits && {
          header: "Unit",
          width: "w-1/6",
          keepsHeader: true,
          cell: ({ unit }) => <UnitOrEverywhere unit={unit} />,
        },
      ]}
    />
  );
}
