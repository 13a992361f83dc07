import clsx from "clsx";
import { SearchX } from "lucide-react";
import type { ReactNode } from "react";
import type { Page } from "@/lib/features/views/paging";
import { Empty } from "./card";
import { ClearFilters, Pager } from "./query-controls";
import { SortHeader, SortLink } from "./sorting";
import type { SortSettings } from "./sorting";

export interface Column<Row> {
  readonly header: string;
  readonly cell: (row: Row) => ReactNode;
  /** The name of this column's order, as `sortedBy` knows it. */
  readonly sort?: string;
  /** For a column that is sorted by a count but is not of the kind `number`. */
  readonly largestFirst?: boolean;
  /** A width, such as `md:w-1/3`. */
  readonly width?: string;
  /** Also show the header on a narrow screen, for a value that is unclear without it. */
  readonly keepsHeader?: boolean;
  readonly kind?: "number" | "actions";
}

interface TableProps<Row> extends SortSettings {
  /** A falsy column is left out, so that one can depend on what the caller may do. */
  readonly columns: readonly (Column<Row> | false)[];
  readonly rows: readonly Row[];
  readonly keyOf: (row: Row) => string | number;
}

interface HeadProps<Row> extends SortSettings {
  readonly columns: readonly Column<Row>[];
}

function isLargestFirst<Row>({ largestFirst, kind }: Column<Row>): boolean {
  return largestFirst ?? kind === "number";
}

function Head<Row>({ columns, ...settings }: HeadProps<Row>): ReactNode {
  return (
    <thead className="border-b text-xs text-soft max-md:hidden">
      <tr>
        {columns.map((column) => {
          const { header, sort, width, kind } = column;
          const className = clsx(
            "px-4 py-2 font-medium",
            kind && "text-right",
            width ?? (kind && (kind === "number" ? "w-32" : "w-24")),
          );
          return sort ? (
            <SortHeader
              key={header}
              by={sort}
              largestFirst={isLargestFirst(column)}
              className={className}
              {...settings}
            >
              {header}
            </SortHeader>
          ) : (
            <th key={header} scope="col" className={className}>
              <span className={clsx(kind === "actions" && "sr-only")}>{header}</span>
            </th>
          );
        })}
      </tr>
    </thead>
  );
}

/** Stands in for the headers on a narrow screen. */
function SortLine<Row>({ columns, ...settings }: HeadProps<Row>): ReactNode {
  if (!columns.some(({ sort }) => sort)) return null;
  return (
    <caption className="flex flex-wrap gap-x-4 gap-y-2 border-b px-4 py-2 text-xs text-soft md:hidden print:hidden">
      Sort by
      {columns.map(
        (column) =>
          column.sort && (
            <SortLink
              key={column.header}
              by={column.sort}
              largestFirst={isLargestFirst(column)}
              {...settings}
            >
              {column.header}
            </SortLink>
          ),
      )}
    </caption>
  );
}

/** On a narrow screen each row becomes a small stack, with its actions in the corner. */
export function Table<Row>({ rows, keyOf, ...props }: TableProps<Row>): ReactNode {
  const { sortParam, usualSort, param } = props;
  const columns = props.columns.filter((column) => column !== false);
  const head = { columns, sortParam, usualSort, param };
  const hasActions = columns.some(({ kind }) => kind === "actions");
  return (
    <table className="w-full text-left max-md:block md:table-fixed">
      <SortLine {...head} />
      <Head {...head} />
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
  /** Whether a search or filter may be why there are no rows. */
  readonly isFiltered: boolean;
  /** The parameters to offer to clear when nothing matches. */
  readonly filters?: readonly string[];
  readonly empty: ReactNode;
}

export function PagedTable<Row>({
  page,
  isFiltered,
  filters,
  empty,
  ...table
}: PagedTableProps<Row>): ReactNode {
  if (page.rows.length === 0 && !isFiltered) return empty;
  if (page.rows.length === 0) {
    return (
      <Empty
        icon={SearchX}
        title="Nothing matches"
        action={filters && <ClearFilters params={filters} />}
      >
        Try fewer words, or another filter.
      </Empty>
    );
  }
  return (
    <>
      <Table rows={page.rows} {...table} />
      <PagerOf page={page} param={table.param} />
    </>
  );
}
