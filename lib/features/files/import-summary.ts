import type { Outcome } from "@/lib/engine/changes/apply";
import { inWords } from "@/lib/engine/changes/effect-words";
import { tally } from "@/lib/engine/changes/tally";
import type { Tally } from "@/lib/engine/changes/tally";
import { describeConflict, heldInWords } from "@/lib/engine/decisions/violations";
import { loosens } from "@/lib/engine/facts/comparing";
import { byCodeUnit, foldCase, MAX_NAME_LENGTH, quote } from "@/lib/engine/model/names";
import { isRefusal } from "@/lib/engine/model/refusal";
import type { Effect } from "@/lib/engine/model/types";
import { toPlainText } from "@/lib/engine/model/words";
import type { Truncated } from "@/lib/features/views/refs";
import type { Committed } from "@/lib/store/commit";
import type { ImportPlan } from "./import-plan";
import { recognise } from "./read-file";
import type { ImportOptions } from "./source/options";
import { firstFew } from "./source/remedies";
import type { SourceFile } from "./source/source-file";
import type { Column } from "./tables/columns";
import { takes, USERS } from "./tables/kinds";
import type { Table } from "./tables/layout";
import { unitNotices } from "./unit-notices";

export interface ImportSummary extends Pick<Committed, "waits" | "proposal"> {
  readonly files: ImportPlan["files"];
  readonly revision: number;
  readonly effects: number;
  readonly tally: readonly Tally[];
  /** Removals first, since those are the ones to check. */
  readonly steps: readonly {
    readonly way: "added" | "changed" | "removed";
    readonly words: string;
  }[];
  readonly violations: Truncated<string>;
  readonly notices: readonly string[];
}

const MAX_VIOLATIONS = 10;

/**
 * Names each loosened limit, because a count of changed things would hide a lifted restriction or a
 * rule that lost a member. A unit's move has a notice of its own.
 */
function loosenings(outcome: Outcome): string[] {
  const loosened = outcome.effects.filter(
    (effect) =>
      (effect.kind !== "unit" && loosens(effect, outcome.after)) ||
      (effect.kind === "rule" && !effect.after),
  );
  return firstFew(
    loosened,
    (effect) => `This loosens a limit: ${toPlainText(inWords(effect, outcome))}.`,
    "It loosens",
  );
}

function caseOnlyDuplicates({ before, after }: Outcome): string[] {
  const first = new Map<string, string>();
  const twins = after.transactions.all().flatMap(({ id, name }) => {
    const other = first.get(foldCase(name));
    if (other === undefined) first.set(foldCase(name), name);
    const isNew =
      other !== undefined && !(before.transactions.find(id) && before.transactions.named(other));
    return isNew
      ? `The transactions ${quote(other)} and ${quote(name)} differ only by case, and are two.`
      : [];
  });
  return firstFew(twins, String, "So do");
}

export function summaryOf(plan: ImportPlan, outcome: Committed, maxSteps: number): ImportSummary {
  const { effects, after, made, at, revision, waits, proposal } = outcome;
  const wayOf = (effect: Effect): "added" | "changed" | "removed" =>
    !effect.after ? "removed" : effect.before ? "changed" : "added";
  const ordered = ["removed", "changed", "added"].flatMap((way) =>
    effects.filter((effect) => wayOf(effect) === way),
  );
  const violations = made
    .slice(0, MAX_VIOLATIONS)
    .map((conflict) => describeConflict(after, conflict, at));
  return {
    files: plan.files,
    revision,
    waits,
    proposal,
    effects: effects.length,
    tally: tally(effects),
    steps: ordered
      .slice(0, maxSteps)
      .map((effect) => ({ way: wayOf(effect), words: toPlainText(inWords(effect, outcome)) })),
    violations: {
      items: violations.map(
        (each) => `${each.user.name} breaks ${quote(each.rule.name)} with ${heldInWords(each)}`,
      ),
      total: made.length,
    },
    notices: [
      ...plan.notices,
      ...plan.noticesOn(outcome),
      ...outcome.notices,
      ...unitNotices(outcome),
      ...loosenings(outcome),
      ...caseOnlyDuplicates(outcome),
    ],
  };
}

export interface ColumnView extends Column {
  readonly isRead: boolean;
  readonly samples: readonly string[];
  /** The commonest values with their numbers of rows, those left out included. */
  readonly values: readonly { readonly value: string; readonly rows: number }[];
  readonly hasMoreValues: boolean;
}

export interface TableView {
  readonly file: string;
  readonly holds: string | null;
  /**
   * True if the table lists users and has no role column, so that the importer can name one role
   * for all rows.
   */
  readonly takesRole: boolean;
  readonly columns: readonly ColumnView[];
}

const MAX_VALUES = 30;

function viewColumn({ rows, filtered, kind }: Table, column: Column): ColumnView {
  const counts = new Map<string, { value: string; rows: number }>();
  for (const { cells } of [...rows, ...filtered]) {
    const value = cells[column.index] ?? "";
    const found = counts.get(value.toLowerCase());
    if (found) found.rows++;
    else counts.set(value.toLowerCase(), { value, rows: 1 });
  }
  const all = [...counts.values()];
  const offered = all.filter(({ value }) => value.length <= MAX_NAME_LENGTH);
  // The order does not depend on what is ticked, so that nothing moves under the pointer.
  const values = offered
    .sort((a, b) => b.rows - a.rows || byCodeUnit(a.value, b.value))
    .filter(({ value }, i) => i < MAX_VALUES || column.only?.includes(value));
  return {
    ...column,
    isRead: kind ? takes(kind, column.meaning) : column.meaning !== undefined,
    samples: all
      .slice(0, 4)
      .flatMap(({ value }) => value.slice(0, 60) || [])
      .slice(0, 3),
    values,
    hasMoreValues: values.length < all.length,
  };
}

/**
 * How each table's columns were understood. An unreadable file is skipped, since the preview
 * reports it.
 */
export function viewTables(files: readonly SourceFile[], options: ImportOptions): TableView[] {
  return files.flatMap((file) => {
    try {
      const { table } = recognise(file, options);
      if (!table) return [];
      const { kind, columns } = table;
      return {
        file: file.name,
        holds: kind?.holds ?? null,
        takesRole:
          table.role !== undefined ||
          (kind ? kind === USERS : columns.some(({ meaning }) => meaning === "user")),
        columns: columns.map((column) => viewColumn(table, column)),
      };
    } catch (error) {
      if (isRefusal(error)) return [];
      throw error;
    }
  });
}
