import { inSlices } from "@/lib/base/event-loop";
import { byName } from "@/lib/engine/model/names";
import { flatMapInSteps, sortInSteps } from "@/lib/engine/model/steps";
import { cellText } from "@/lib/features/views/report";
import type { PolicyReport, Row } from "@/lib/features/views/report";

/** `sort` names a column, after a minus for the reverse order. Anything else keeps the order. */
export async function sortedRows(
  { columns, rows }: PolicyReport,
  sort: string | undefined,
): Promise<Iterable<Row>> {
  const column = columns.indexOf(sort?.replace(/^-/, "") ?? "");
  if (column < 0) return rows;
  const sign = sort?.startsWith("-") ? -1 : 1;
  const keyed = await inSlices(
    flatMapInSteps(rows, (row) => [{ row, name: cellText(row[column] ?? "") }]),
  );
  return (await inSlices(sortInSteps(keyed, (a, b) => sign * byName(a, b)))).map(({ row }) => row);
}
