import type { Outcome } from "../engine/apply";
import { inWords, plainly } from "../engine/effect-words";
import { loosens } from "../engine/loosening";
import type { Effect } from "../engine/model";
import { foldCase, quote } from "../engine/names";
import { isRefusal } from "../engine/refusal";
import { tally } from "../engine/tally";
import type { Tally } from "../engine/tally";
import { describeConflict, heldInWords } from "../engine/violations";
import type { ImportPlan } from "../formats/import-plan";
import type { ImportOptions } from "../formats/options";
import { recognise } from "../formats/read-file";
import type { SourceFile } from "../formats/source";
import type { Column } from "../formats/tables/layout";
import type { Committed } from "../store/commit";
import type { Some } from "./refs";

export interface ImportSummary extends Pick<Committed, "waits" | "proposal"> {
  readonly files: ImportPlan["files"];
  readonly revision: number;
  readonly effects: number;
  readonly tally: readonly Tally[];
  /** Removals first, since those are the ones to check. */
  readonly steps: readonly { readonly way: "added" | "changed" | "removed"; readonly words: string }[];
  readonly violations: Some<string>;
  readonly notices: readonly string[];
}

const MOST_NAMED = 10;

function firstFew(notices: readonly string[], what: string): string[] {
  const more = notices.length - MOST_NAMED;
  return [...notices.slice(0, MOST_NAMED), ...(more > 0 ? [`${what} ${more.toLocaleString("en")} more.`] : [])];
}

/** A count of things "changed" would hide a restriction that was lifted, or a rule that lost a member. */
function loosenings(outcome: Outcome): string[] {
  const loosened = outcome.effects.filter(
    (effect) => loosens(effect, outcome.after) || (effect.kind === "rule" && !effect.after),
  );
  return firstFew(
    loosened.map((effect) => `This loosens a limit: ${plainly(inWords(effect, outcome))}.`),
    "It loosens",
  );
}

function nearTwins({ before, after }: Outcome): string[] {
  const first = new Map<string, string>();
  const twins = after.transactions.all().flatMap(({ id, name }) => {
    const other = first.get(foldCase(name));
    if (other === undefined) first.set(foldCase(name), name);
    const isNew = other !== undefined && !(before.transactions.find(id) && before.transactions.named(other));
    return isNew ? `The transactions ${quote(other)} and ${quote(name)} differ only by case, and are two.` : [];
  });
  return firstFew(twins, "So do");
}

export function summaryOf(plan: ImportPlan, outcome: Committed, mostSteps: number): ImportSummary {
  const { effects, after, made, at, revision, waits, proposal } = outcome;
  const wayOf = (effect: Effect): "added" | "changed" | "removed" =>
    !effect.after ? "removed" : effect.before ? "changed" : "added";
  const ordered = ["removed", "changed", "added"].flatMap((way) => effects.filter((effect) => wayOf(effect) === way));
  const violations = made.slice(0, MOST_NAMED).map((conflict) => describeConflict(after, conflict, at));
  return {
    files: plan.files,
    revision,
    waits,
    proposal,
    effects: effects.length,
    tally: tally(effects),
    steps: ordered
      .slice(0, mostSteps)
      .map((effect) => ({ way: wayOf(effect), words: plainly(inWords(effect, outcome)) })),
    violations: {
      items: violations.map((each) => `${each.user.name} breaks ${quote(each.rule.name)} with ${heldInWords(each)}`),
      total: made.length,
    },
    notices: [...plan.notices, ...outcome.notices, ...loosenings(outcome), ...nearTwins(outcome)],
  };
}

export interface TableView {
  readonly file: string;
  readonly holds: string | null;
  readonly columns: readonly (Column & { readonly samples: readonly string[] })[];
}

/** What each table's columns were taken for. A file that can't be read is left to the preview, which says why. */
export function viewTables(files: readonly SourceFile[], options: ImportOptions): TableView[] {
  return files.flatMap((file) => {
    try {
      const { table } = recognise(file, options);
      if (!table) return [];
      const samples = (i: number): string[] =>
        [...new Set(table.rows.slice(0, 50).map((cells) => cells[i]?.slice(0, 60) ?? ""))].filter(Boolean).slice(0, 3);
      return {
        file: file.name,
        holds: table.kind?.holds ?? null,
        columns: table.columns.map((column, i) => ({ ...column, samples: samples(i) })),
      };
    } catch (error) {
      if (isRefusal(error)) return [];
      throw error;
    }
  });
}
