import { effectInWords } from "@/lib/engine/changes/effect-words";
import { keyOf } from "@/lib/engine/facts/keys";
import { same } from "@/lib/engine/model/facts";
import type { Effect, FactKind, Id, NamedKind, Ref } from "@/lib/engine/model/types";
import { toPlainText } from "@/lib/engine/model/words";
import type { Policy } from "@/lib/engine/state/policy";
import type { Part } from "@/lib/store/trail-entry";

const keyWithKind = (effect: Effect): string => `${effect.kind} ${keyOf(effect)}`;

function factsOf(policy: Policy): Map<string, Effect> {
  const {
    users,
    roles,
    transactions,
    rules,
    units,
    juniors,
    allocationsByRole,
    assignmentsByUser,
    exceptionsByUser,
  } = policy;
  const all = {
    user: users,
    role: roles,
    transaction: transactions,
    rule: rules,
    unit: units,
    inheritance: juniors,
    allocation: allocationsByRole,
    assignment: assignmentsByUser,
    exception: exceptionsByUser,
  } satisfies Record<FactKind, unknown>;
  const effects = Object.entries(all).flatMap(([kind, facts]) =>
    facts.all().map((after) => ({ kind, before: null, after }) as Effect),
  );
  return new Map(effects.map((effect) => [keyWithKind(effect), effect]));
}

/** Rebuilds the policy from the trail, and reports where the tables differ from it. */
export class Replay {
  private readonly facts = new Map<string, Effect>();
  private readonly faults: string[] = [];

  /**
   * Checks each effect's `before` too, or editing a fact that was inserted by SQL would hide it.
   */
  play(sequence: number, { effects, ref }: Part): void {
    for (const effect of effects) {
      const key = keyWithKind(effect);
      const before = this.facts.get(key)?.after ?? null;
      if (!same(before, effect.before))
        this.note(
          ` before entry ${sequence}`,
          { kind: effect.kind, before, after: effect.before } as Effect,
          ref,
        );
      if (effect.after) this.facts.set(key, effect);
      else this.facts.delete(key);
    }
  }

  faultsAgainst(stored: Policy): string[] {
    const found = factsOf(stored);
    const ref = (kind: NamedKind, id: Id): Ref => {
      const fact = (found.get(`${kind} ${id}`) ?? this.facts.get(`${kind} ${id}`))?.after;
      return { kind, id, name: fact && "name" in fact ? fact.name : `#${id}` };
    };
    for (const key of new Set([...this.facts.keys(), ...found.keys()])) {
      const was = this.facts.get(key);
      const is = found.get(key);
      const effect = {
        kind: (was ?? is)?.kind,
        before: was?.after ?? null,
        after: is?.after ?? null,
      } as Effect;
      if (!same(effect.before, effect.after)) this.note("", effect, ref);
    }
    return this.faults;
  }

  private note(when: string, effect: Effect, ref: Part["ref"]): void {
    this.faults.push(
      `The policy's tables were changed${when} with no entry: ${toPlainText(effectInWords(effect, ref))}.`,
    );
  }
}
