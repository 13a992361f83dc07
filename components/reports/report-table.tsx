import { ListChecks } from "lucide-react";
import type { ReactNode } from "react";
import { pageCaller } from "@/lib/adapters/console/caller";
import type { Ref } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { withFullNames } from "@/lib/features/views/full-names";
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

interface CellViewProps {
  readonly policy: Policy;
  readonly cell: Cell;
  /** Whether an instant in it ends a period. */
  readonly isEnd?: boolean;
}

export function CellView({ policy, cell, isEnd }: CellViewProps): ReactNode {
  if (typeof cell === "string") return <span className="whitespace-pre-line">{cell}</span>;
  if ("label" in cell) return <Badge tone={cell.tone}>{capitalised(cell.label)}</Badge>;
  if ("unit" in cell) return <UnitOrEverywhere unit={cell.unit} />;
  if ("instant" in cell)
    return (
      <span className="text-soft">
        {cell.instant !== null && <Time at={cell.instant} as={isEnd ? "end" : "instant"} />}
      </span>
    );
  return <Words of={withFullNames(policy, cell)} />;
}

const WIDTHS: Partial<Record<string, string>> = {
  when: "w-54",
  first: "w-54",
  last: "w-54",
  user: "w-44",
  until: "w-32",
  outcome: "w-26",
  status: "w-24",
  times: "w-20",
  how: "w-1/2",
  request: "w-1/4",
  reason: "w-1/3",
};

interface ReportTableProps {
  readonly columns: readonly string[];
  /** Columns that only a download has room for. */
  readonly omit?: readonly string[];
  /** Columns that are too many to stand side by side, each with the column that it goes under. */
  readonly beneath?: Readonly<Record<string, string>>;
  /** The columns that the rows can be sorted by, and their order when the address names none. */
  readonly sortable?: readonly string[];
  readonly usualSort?: string;
  readonly page: Page<Row>;
  readonly none: string;
  readonly hint: string;
}

export async function ReportTable({
  columns,
  sortable,
  usualSort,
  omit,
  beneath,
  page,
  none,
  hint,
}: ReportTableProps): Promise<ReactNode> {
  const { policy } = await pageCaller();
  function cellOf(row: Row, column: string): ReactNode {
    const cell = row[columns.indexOf(column)] ?? "";
    return (
      <>
        {cell !== "" && <CellView policy={policy} cell={cell} isEnd={column === "until"} />}
        {columns.map(
          (other, i) =>
            beneath?.[other] === column &&
            row[i] && (
              <p key={other} className="text-xs leading-5 text-soft">
                {capitalised(other)}: <CellView policy={policy} cell={row[i]} />
              </p>
            ),
        )}
      </>
    );
  }
  return (
    <PagedTable
      page={page}
      usualSort={usualSort}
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
            header: capitalised(column),
            sort: sortable?.includes(column) ? column : undefined,
            largestFirst: false,
            width: WIDTHS[column],
            keepsHeader: ["reason", "until", "first", "last", "unit"].includes(column),
            kind: column === "times" ? "number" : undefined,
            cell: (row: Row) => cellOf(row, column),
          },
      )}
    />
  );
}
