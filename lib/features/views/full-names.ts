// The logs store a person's user name. Their full name is looked up when it is shown.
import type { Ref } from "@/lib/engine/model/types";
import { isRef } from "@/lib/engine/model/words";
import type { Sentence } from "@/lib/engine/model/words";
import type { Policy } from "@/lib/engine/state/policy";
import { cellText } from "./report";
import type { Cell, Report, Row } from "./report";

export function withFullName(policy: Policy, ref: Ref): Ref {
  const displayName = policy.users.find(ref.id)?.displayName;
  return displayName ? { ...ref, displayName } : ref;
}

export function withFullNames(policy: Policy, sentence: Sentence): Sentence {
  return sentence.map((part) => (isRef(part) ? withFullName(policy, part) : part));
}

/** By id where the cell has one, since a user name may have passed to someone else. */
function fullNameIn(policy: Policy, cell: Cell): string {
  const ref = Array.isArray(cell) ? (cell as Sentence).find(isRef) : undefined;
  if (ref) return withFullName(policy, ref).displayName ?? "";
  return policy.users.named(cellText(cell))?.displayName ?? "";
}

/** Adds `fullName` for a report's `user` or `actor`. It comes after the other columns, but for `unit`. */
export function withFullNameColumn(policy: Policy, report: Report): Report {
  const { columns } = report;
  const person = columns.findIndex((column) => column === "user" || column === "actor");
  if (person < 0) return report;
  const end = columns.length - (columns.at(-1) === "unit" ? 1 : 0);
  async function* rows(): AsyncGenerator<Row> {
    for await (const row of report.rows)
      yield row.toSpliced(end, 0, fullNameIn(policy, row[person] ?? ""));
  }
  return { columns: columns.toSpliced(end, 0, "fullName"), rows: rows() };
}
