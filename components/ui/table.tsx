import clsx from "clsx";
import { SearchX } from "lucide-react";
import type { ReactNode } from "react";
import type { Page } from "@/lib/features/views/paging";
import { Empty } from "./card";
import { Pager, SortLink } from "./query-controls";

export interface Column<Row> {
  readonly header: string;
  readonly cell: (row: Row) => ReactNode;
  readonly sort?: string;
  /** A width, such as `md:w-1/3`. */
  readonly width?: string;
  /** Also show the header on a narrow screen, for a value that is unclear without it. */
  readonly keepsHeader?: boolean;
  readonly kind?: "number" | "actions";
}

interface TableProps<Row> {
  /** A falsy column is left out, so that one can depend on what the caller may do. */
  readonly columns: readonly (Column<Row> | false)[];
  readonly rows: readonly Row[];
  readonly keyOf: (row: Row) => string | number;
}

/** On a narrow screen each row becomes a small stack, with its actions in the corner. */
export function Table<Row>({ rows, keyOf, ...props }: TableProps<Row>): ReactNode {
  const columns = props.columns.filter((column) => column !== false);
  const hasActions = columns.some(({ kind }) => kind === "actions");
  return (
    <table className="w-full text-left max-md:block md:table-fixed">
      <thead className="border-b text-xs text-soft max-md:hidden">
        <tr>
          {columns.map(({ header, sort, width, kind }) => (
            <th
              key={header}
              scope="col"
              className={clsx(
                "px-4 py-2 font-medium",
                kind && "text-right",
                width ?? (kind && (kind === "number" ? "w-32" : "w-24")),
              )}
            >
              {sort ? (
                <SortLink by={sort}>{header}</SortLink>
              ) : (
                <span className={clsx(kind === "actions" && "sr-only")}>{header}</span>
              )}
            </th>
          ))}
        </tr>
      </thead>
      <tbody className="divide-y max-md:block">
        {rows.map((row) => (
          <tr
            key={keyOf(row)}
            className={clsx(
              "relative align-top max-md:flex max-md:flex-wrap max-md:gap-x-4 max-md:gap-y-1 max-md:px-4 max-md:py-3",
              hasActions && "max-md:[&>td:first-child]:pr-28",
            )}
          >
            {columns.map(({ header, cell, kind, keepsHeader }) => (
              <td
                key={header}
                data-label={header}
                className={clsx(
                  "min-w-0 max-md:empty:hidden md:px-4",
                  kind === "actions"
                    ? "text-right whitespace-nowrap max-md:absolute max-md:top-2 max-md:right-2 md:py-1.5"
                    : "md:py-2.5",
                  kind === "number" && "tabular-nums md:text-right",
                  (kind === "number" || keepsHeader) &&
                    "max-md:before:mr-1.5 max-md:before:text-soft max-md:before:content-[attr(data-label)]",
                  !kind && "max-md:w-full",
                )}
              >
                {cell(row)}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function PagerOf({ page, param }: { page: Page<unknown>; param?: string }): ReactNode {
  const { rows, ...position } = page;
  return <Pager {...position} shown={rows.length} param={param} />;
}

interface PagedTableProps<Row> extends Omit<TableProps<Row>, "rows"> {
  readonly page: Page<Row>;
  /** The parameter that holds the page number, where a screen has more than one list. */
  readonly param?: string;
  /** Whether a search or filter may be why there are no rows. */
  readonly isFiltered: boolean;
  readonly empty: ReactNode;
}

export function PagedTable<Row>({
  page,
  param,
  isFiltered,
  empty,
  ...table
}: PagedTableProps<Row>): ReactNode {
  if (page.rows.length === 0 && !isFiltered) return empty;
  if (page.rows.length === 0) {
    return (
      <Empty icon={SearchX} title="Nothing matches">
        Try fewer words, or another filter.
      </Empty>
    );
  }
  return (
    <>
      <Table rows={page.rows} {...table} />
      <PagerOf page={page} param={param} />
    </>
  );
}
