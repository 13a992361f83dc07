import { GitCompareArrows } from "lucide-react";
import type { ReactNode } from "react";
import { groupedBy } from "@/lib/engine/model/grouping";
import type { Policy } from "@/lib/engine/state/policy";
import type { Page } from "@/lib/features/views/paging";
import { cellText } from "@/lib/features/views/report";
import type { Cell, Row } from "@/lib/features/views/report";
import { Empty } from "../ui/card";
import { PagerOf } from "../ui/table";
import { CellView } from "./report-table";

interface ChangeListProps {
  readonly policy: Policy;
  readonly columns: readonly string[];
  readonly page: Page<Row>;
}

/** The changes report. Who made a change and why is said once, above all that it did. */
export function ChangeList({ policy, columns, page }: ChangeListProps): ReactNode {
  const cell = (row: Row, column: string): Cell => row[columns.indexOf(column)] ?? "";
  const text = (row: Row, column: string): string => cellText(cell(row, column));
  const show = (row: Row, column: string): ReactNode => (
    <CellView policy={policy} cell={cell(row, column)} />
  );
  function groups(rows: readonly Row[], ...by: string[]): [first: Row, all: Row[]][] {
    const keyed = rows.map((row) => [by.map((column) => text(row, column)).join(), row] as const);
    return [...groupedBy(keyed).values()].map((all) => [all[0] as Row, all]);
  }
  if (page.rows.length === 0)
    return (
      <Empty icon={GitCompareArrows} title="Nobody's access changed in that time">
        Choose an earlier start, or clear a filter.
      </Empty>
    );
  const isAboutUnits = (row: Row): boolean =>
    text(row, "unit") !== "" || typeof cell(row, "heldAfter") !== "string";
  const line = (row: Row, i: number): ReactNode => (
    <li key={i} className="flex items-baseline gap-2">
      <span className="w-20 shrink-0">{show(row, "change")}</span>
      <span className="min-w-0">
        {show(row, "transaction")}
        {isAboutUnits(row) && (
          <span className="block text-xs text-soft">
            {show(row, "unit")} · Held afterwards: {show(row, "heldAfter")}
          </span>
        )}
      </span>
    </li>
  );
  return (
    <>
      <ol className="divide-y">
        {groups(page.rows, "when", "revision").map(([first, rows], i) => (
          <li key={i} className="space-y-2.5 px-4 py-3">
            <div>
              <h2 className="font-medium whitespace-pre-line">
                {text(first, "reason") || "No reason was given"}
              </h2>
              <p className="text-xs text-soft">
                {show(first, "by")} · {show(first, "when")}
                {text(first, "revision") && ` · revision ${text(first, "revision")}`}
              </p>
            </div>
            {groups(rows, "user").map(([person, theirs], j) => (
              <div key={j} className="grid gap-x-4 gap-y-1 md:grid-cols-[1fr_2fr]">
                <p className="min-w-0">{show(person, "user")}</p>
                <ul className="min-w-0 space-y-1">{theirs.map(line)}</ul>
              </div>
            ))}
          </li>
        ))}
      </ol>
      <PagerOf page={page} />
    </>
  );
}
