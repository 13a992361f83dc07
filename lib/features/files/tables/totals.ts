import type { Column } from "./columns";
import { SUBJECTS } from "./headers";
import type { Line } from "./layout";
import { saysYes } from "./marks";
import { COUNTS, TOTALS } from "./vocabulary";
import { fold } from "./words";

const isNumber = (cell: string): boolean =>
  /^\d[\d.,]*( ?%| (users|roles|rows|records))?$/i.test(cell);

/** Sets apart the rows that add the others up, which would otherwise make a user called "Total". */
export function withoutTotals(
  lines: readonly Line[],
  columns: readonly Column[],
): { kept: Line[]; totals: Line[] } {
  const ticks = new Map<number, number>();
  function ticksIn(index: number): number {
    const count =
      ticks.get(index) ?? lines.filter(({ cells }) => saysYes(cells[index] ?? "")).length;
    ticks.set(index, count);
    return count;
  }
  const listsTransactions =
    columns.find(({ meaning }) => SUBJECTS.includes(meaning))?.meaning === "transaction";

  function isTotal({ cells }: Line): boolean {
    const at = cells.findIndex(Boolean);
    if (!cells.every((cell, i) => i === at || cell === "" || isNumber(cell))) return false;
    const label = cells[at] ?? "";
    if (TOTALS.include(label)) return true;
    // "Total users" and "Sales total". A transaction may be called "View total" or "Count".
    const words = fold(label).split(" ");
    const isLikely =
      label.includes(" ") && [words[0], words.at(-1)].some((word) => TOTALS.include(word ?? ""));
    if (!isLikely && !COUNTS.include(label)) return false;
    if (!listsTransactions) return true;
    const addsUp = (cell: string, i: number): boolean =>
      i === at || cell === "" || Number(cell) === ticksIn(i) - Number(cell === "1");
    return cells.some((cell) => Number(cell) > 1) && cells.every(addsUp);
  }

  const totals = new Set(lines.filter(isTotal));
  return { kept: lines.filter((line) => !totals.has(line)), totals: [...totals] };
}
