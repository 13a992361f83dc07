import type { Instant } from "@/lib/engine/model/types";
import { toPlainText } from "@/lib/engine/model/words";
import type { Sentence } from "@/lib/engine/model/words";

/** A cell can be shown on screen, with its links, or written to a file as text. */
export type Cell =
  | string
  | Sentence
  | { readonly instant: Instant | null }
  | { readonly label: string; readonly tone: "good" | "warn" | "bad" | "neutral" };

export type Row = readonly Cell[];

export interface Report<Rows = Iterable<Row> | AsyncIterable<Row>> {
  readonly columns: readonly string[];
  readonly rows: Rows;
}

/** A report that is computed from a policy in memory. */
export type PolicyReport = Report<Iterable<Row>>;

export function cellText(cell: Cell): string {
  if (typeof cell === "string") return cell;
  if ("label" in cell) return cell.label;
  if ("instant" in cell) return cell.instant === null ? "" : new Date(cell.instant).toISOString();
  return toPlainText(cell);
}

/**
 * Each row says which revision and instant it shows, so that it still does after sorting or
 * pasting.
 */
export function stamped({ columns, rows }: Report, revision: number, at: Instant): Report {
  const stamp = [String(revision), new Date(at).toISOString()];
  async function* withStamp(): AsyncGenerator<Row> {
    for await (const row of rows) yield [...row, ...stamp];
  }
  return { columns: [...columns, "asOfRevision", "asOf"], rows: withStamp() };
}
