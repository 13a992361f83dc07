import { ListChecks } from "lucide-react";
import type { ReactNode } from "react";
import type { Ref } from "@/lib/engine/model/types";
import type { Page } from "@/lib/features/views/paging";
import type { Cell, Row } from "@/lib/features/views/report";
import { Name } from "../policy/name";
import { Words } from "../policy/names";
import { Badge } from "../ui/badge";
import { Empty } from "../ui/card";
import { PagedTable } from "../ui/table";
import { Time } from "../ui/time";

const capitalised = (text: string): string => text.replace(/^./, (first) => first.toUpperCase());

export function UnitOrEverywhere({ unit }: { unit: Ref | null }): ReactNode {
  return unit ? <Name of={unit} /> : <span className="text-soft">Everywhere</span>;
}

function CellView({ cell }: { cell: Cell }): ReactNode {
  if (typeof cell === "string") return <span className="whitespace-pre-line">{cell}</span>;
  if ("label" in cell) return <Badge tone={cell.tone}>{capitalised(cell.label)}</Badge>;
  if ("unit" in cell) return <UnitOrEverywhere unit={cell.unit} />;
  if ("instant" in cell)
    return <span className="text-soft">{cell.instant !== null && <Time at={cell.instant} />}</span>;
  return <Words of={cell} />;
}

const WIDTHS: Partial<Record<string, string>> = {
  when: "w-50",
  first: "w-50",
  last: "w-50",
  until: "w-28",
  change: "w-26",
  outcome: "w-26",
  status: "w-24",
  times: "w-20",
  revision: "w-24",
  how: "w-1/2",
  request: "w-1/4",
  reason: "w-1/6",
  grantor: "w-36",
  control: "w-1/6",
};

const headerOf = (column: string): string =>
  column === "heldAfter" ? "Held afterwards" : capitalised(column);

interface ReportTableProps {
  readonly columns: readonly string[];
  /** Columns that only a download has room for. */
  readonly omit?: readonly string[];
  /** Columns that are too many to stand side by side, each with the column that it goes under. */
  readonly beneath?: Readonly<Record<string, string>>;
  readonly page: Page<Row>;
  readonly none: string;
  readonly hint?: string;
}

export function ReportTable({
  columns,
  omit,
  beneath,
  page,
  none,
  hint,
}: ReportTableProps): ReactNode {
  function cellOf(row: Row, column: string): ReactNode {
    const cell = row[columns.indexOf(column)] ?? "";
    return (
      <>
        {cell !== "" && <CellView cell={cell} />}
        {columns.map(
          (other, i) =>
            beneath?.[other] === column &&
            row[i] && (
              <p key={other} className="text-xs leading-5 text-soft">
                {headerOf(other)}: <CellView cell={row[i]} />
              </p>
            ),
        )}
      </>
    );
  }
  return (
    <PagedTable
      page={page}
      isFiltered={false}
      empty={
        <Empty icon={ListChecks} title={none}>
          {hint}
        </Empty>
      }
      keyOf={(row) => page.rows.indexOf(row)}
      columns={columns.map(
        (column) =>
          !omit?.includes(column) &&
          !beneath?.[column] && {
            header: headerOf(column),
            width: WIDTHS[column],
            keepsHeader: [
              "by",
              "reason",
              "application",
              "control",
              "grantor",
              "until",
              "first",
              "last",
              "unit",
            ].includes(column),
            kind: column === "times" || column === "revision" ? "number" : undefined,
            cell: (row: Row) => cellOf(row, column),
          },
      )}
    />
  );
}
