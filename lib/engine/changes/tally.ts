import { FACT_KINDS } from "../facts/kinds";
import type { Effect, FactKind } from "../model/types";

export interface Tally {
  readonly kind: FactKind;
  readonly added: number;
  readonly changed: number;
  readonly removed: number;
}

export function tally(effects: readonly Effect[]): Tally[] {
  return FACT_KINDS.flatMap((kind) => {
    const own = effects.filter((effect) => effect.kind === kind);
    const added = own.filter(({ before }) => !before).length;
    const removed = own.filter(({ after }) => !after).length;
    return own.length > 0 ? { kind, added, changed: own.length - added - removed, removed } : [];
  });
}

export function tallyInWords({ kind, ...counts }: Tally): string {
  return Object.entries(counts)
    .flatMap(([what, count]) =>
      count > 0 ? `${count.toLocaleString("en")} ${kind}${count === 1 ? "" : "s"} ${what}` : [],
    )
    .join(", ");
}
