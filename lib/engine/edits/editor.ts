import { keyOf } from "../facts/keys";
import { same } from "../model/facts";
import { cleanName, isReserved, quote } from "../model/names";
import { refuse } from "../model/refusal";
import { didYouMean } from "../model/suggest";
import type { Effect, Exception, FactKind, Facts, Id, Instant } from "../model/types";
import type { Catalogue } from "../state/catalogue";
import { Policy } from "../state/policy";

export interface Author {
  readonly name: string;
  /**
   * The users responsible: a person, or a service account and the maker of its key. Absent on the
   * command line.
   */
  readonly users?: readonly Id[];
  readonly mayDefineBuiltIns?: boolean;
}

interface Named {
  readonly id: Id;
  readonly name: string;
}

/** Each suggestion reads a whole catalogue, so a file with thousands of typos gets only a few. */
const MAX_SUGGESTIONS = 20;

/** A fork of the policy under edit, and the net effects so far. */
export class Editor {
  readonly policy: Policy;
  private readonly written = new Map<string, Effect>();
  private readonly granted = new Map<string, { user: Id; rule: Id }>();
  private readonly touched: string[] = [];
  private suggestions = 0;

  constructor(
    readonly base: Policy,
    readonly author: Author,
    readonly now: Instant,
  ) {
    this.policy = new Policy(base);
  }

  write<K extends FactKind>(
    kind: K,
    before: Facts[K] | null | undefined,
    after: Facts[K] | null,
  ): void {
    if (same(before ?? null, after)) return;
    const effect = { kind, before: before ?? null, after } as Effect;
    this.policy.write(effect);
    const key = keyOf(effect);
    this.touched.push(key);
    const earlier = this.written.get(key);
    if (!earlier) this.written.set(key, effect);
    else if (same(earlier.before, after)) this.written.delete(key);
    else this.written.set(key, { ...earlier, after } as Effect);
  }

  /** Granting an exception again with the same terms writes no effect, so it is recorded here. */
  noteGrant({ user, rule }: Exception): void {
    this.granted.set(`${user} ${rule}`, { user, rule });
  }

  hasGranted({ user, rule }: Exception): boolean {
    return this.granted.has(`${user} ${rule}`);
  }

  grantees(): Id[] {
    return [...this.granted.values()].map(({ user }) => user);
  }

  /** The keys of the facts written since it was last asked. */
  takeTouched(): string[] {
    return this.touched.splice(0);
  }

  effects(): Effect[] {
    return [...this.written.values()];
  }

  find<Item extends Named>(catalogue: Catalogue<Item>, name: string): Item {
    return (
      catalogue.match(name) ??
      this.refuseUnknown(catalogue, cleanName(name, `${catalogue.kind} name`))
    );
  }

  /** As `find`, for what is about to be changed or linked. */
  findEditable<Item extends Named>(catalogue: Catalogue<Item>, name: string): Item {
    const item = this.find(catalogue, name);
    if (isReserved(item.name) && !this.author.mayDefineBuiltIns) {
      refuse(
        "invalid",
        `${quote(item.name)} is built in: it can't be changed, inherited, allocated or put in a rule.`,
      );
    }
    return item;
  }

  /** A valid name that nothing else has. */
  uniqueName(catalogue: Catalogue<Named>, typed: string, owner?: Id): string {
    const name = this.unreserved(cleanName(typed, `${catalogue.kind} name`));
    const holder = catalogue.match(name);
    if (holder && holder.id !== owner)
      refuse("exists", `There is already a ${catalogue.kind} ${quote(holder.name)}.`);
    return name;
  }

  unreserved(name: string): string {
    if (isReserved(name) && !this.author.mayDefineBuiltIns) {
      refuse(
        "invalid",
        `${quote(name)} starts with "rolebook:", which is reserved for Rolebook's own use.`,
      );
    }
    return name;
  }

  /** The existing item that an `add…` change updates, or undefined if it creates one. */
  findExisting<Item extends Named>(
    catalogue: Catalogue<Item>,
    name: string,
    expect?: Expectation,
  ): Item | undefined {
    if (expect === "new" || (expect === undefined && !catalogue.match(name))) return undefined;
    return this.findEditable(catalogue, name);
  }

  private refuseUnknown(catalogue: Catalogue<Named>, name: string): never {
    refuse(
      "not-found",
      `There is no ${catalogue.kind} ${quote(name)}.${this.suggest(catalogue, name)}`,
    );
  }

  private suggest(catalogue: Catalogue<Named>, typed: string): string {
    if (this.suggestions++ >= MAX_SUGGESTIONS) return "";
    return didYouMean(
      typed,
      catalogue.all().map(({ name }) => name),
    );
  }
}

export type Expectation = "new" | "existing";

/** The stated value, cleaned; or the old one where the change omits the field. */
export function updated<Typed, Value>(
  typed: Typed | undefined,
  old: Value,
  clean: (typed: Typed) => Value,
): Value {
  return typed === undefined ? old : clean(typed);
}

export function sortedIds(ids: Iterable<Id>): Id[] {
  return [...new Set(ids)].sort((a, b) => a - b);
}
