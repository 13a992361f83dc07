// Drafts and stories refer to things by name, and those things may be renamed or deleted meanwhile.
// A pin records the id that a name had.
import { FACT_KINDS, fieldsOf } from "../facts/kinds";
import type { Referent } from "../facts/value-types";
import type { Change } from "../model/changes";
import { quote } from "../model/names";
import { refuse } from "../model/refusal";
import { FIRST_PROVISIONAL_ID, memberKind } from "../model/types";
import type { FactKind, Facts, NamedKind, Ref } from "../model/types";
import type { Policy } from "../state/policy";

export type Rename = (kind: NamedKind, name: string) => string;

type FieldIn<Union> = Union extends unknown ? keyof Union : never;

/** The fields that changes have and facts don't. */
const CHANGE_FIELDS: Record<Exclude<FieldIn<Change>, FieldIn<Facts[FactKind]>>, Referent | null> = {
  op: null,
  expect: null,
  member: "member",
};

/** What each field of a change names. A field refers to the same kind in every fact that has it. */
const REFERENTS: Partial<Record<string, Referent | null>> = {
  ...Object.fromEntries(
    FACT_KINDS.flatMap(fieldsOf).map(({ name, type }) => [name, type.refersTo]),
  ),
  ...CHANGE_FIELDS,
};

export function renameInChange(change: Change, policy: Policy, rename: Rename): Change {
  const ruleKind =
    "kind" in change
      ? change.kind
      : "rule" in change && policy.rules.match(rename("rule", change.rule))?.kind;
  const entries = Object.entries(change).map(([field, value]: [string, unknown]) => {
    const referent = REFERENTS[field];
    const kind = referent === "member" ? ruleKind && memberKind(ruleKind) : referent;
    if (!kind || value === undefined || value === null) return [field, value];
    return [
      field,
      Array.isArray(value)
        ? value.map((name: string) => rename(kind, name))
        : rename(kind, value as string),
    ];
  });
  return Object.fromEntries(entries) as Change;
}

/** Pins each name that `visit` passes on. */
export function pinNames(policy: Policy, visit: (note: Rename) => void): Ref[] {
  const pins = new Map<string, Ref>();
  visit((kind, name) => {
    const id = policy[`${kind}s`].match(name)?.id;
    if (id !== undefined) pins.set(`${kind} ${name}`, { kind, id, name });
    return name;
  });
  return [...pins.values()];
}

/**
 * Gives a pinned name as it is now. By default, refuses one whose thing is gone, even if the name
 * is in use again.
 */
export function currentNames(
  pins: readonly Ref[],
  policy: Policy,
  whenGone: Rename = refuseGone,
): Rename {
  const ids = new Map(pins.map(({ kind, name, id }) => [`${kind} ${name}`, id]));
  return (kind, name) => {
    const id = ids.get(`${kind} ${name}`);
    if (id === undefined) return name;
    if (id < FIRST_PROVISIONAL_ID) return policy[`${kind}s`].find(id)?.name ?? whenGone(kind, name);
    // Something that the draft creates is matched by name, but never with a stored thing of the
    // same name.
    return (policy[`${kind}s`].match(name)?.id ?? 0) >= FIRST_PROVISIONAL_ID
      ? name
      : whenGone(kind, name);
  };
}

function refuseGone(kind: NamedKind, name: string): never {
  refuse("not-found", `The ${kind} ${quote(name)} that this step meant is gone.`);
}
