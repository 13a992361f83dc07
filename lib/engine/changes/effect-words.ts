import { hasPeriod, isRestricted } from "../facts/defaults";
import { isKey, valueIn } from "../facts/kinds";
import { phrasesOf, termsOf } from "../facts/wording";
import { unreachable } from "../model/exhaustive";
import { same } from "../model/facts";
import { memberKind, subjectOf } from "../model/types";
import type { Effect, Id, NamedKind, Rule } from "../model/types";
import { listed } from "../model/words";
import type { RefOf, Sentence } from "../model/words";
import type { Policy } from "../state/policy";

/** The new list of members does not show which have left it, and that is what weakens a rule. */
function droppedMembers(before: Rule | null, after: Rule, ref: RefOf): Sentence {
  const gone =
    before?.members
      .filter((id) => !after.members.includes(id))
      .map((id) => ref(memberKind(before.kind), id)) ?? [];
  return gone.length > 0 ? [", and no longer ", ...listed(gone)] : [];
}

/**
 * A rule is always given in full. Otherwise: what a new fact sets, or what an edit alters, less
 * `alreadySaid`.
 */
function namedTerms(effect: Effect<NamedKind>, ref: RefOf, alreadySaid?: string): Sentence {
  const { kind, before, after } = effect;
  if (!after) return [];
  const context = { fact: after, before, ref };
  if (kind === "rule")
    return [...phrasesOf(kind, context, () => true), ...droppedMembers(before, after, ref)];
  if (!before) return termsOf(kind, after, ref);
  return phrasesOf(
    kind,
    context,
    (field) => field.name !== alreadySaid && !same(valueIn(before, field), valueIn(after, field)),
  );
}

function namedInWords(effect: Effect<NamedKind>, ref: RefOf): Sentence {
  const { kind, before, after } = effect;
  const subject = ref(kind, subjectOf<{ id: Id }>(effect).id);
  const terms = (alreadySaid?: string): Sentence => namedTerms(effect, ref, alreadySaid);
  if (!before) return [`Added the ${kind} `, subject, ...terms()];
  if (!after) return [`Deleted the ${kind} `, subject];
  if (before.name !== after.name)
    return [`Renamed the ${kind} ${before.name} to `, subject, ...terms()];
  if (kind === "user" && before.enabled !== after.enabled)
    return [after.enabled ? "Enabled " : "Disabled ", subject, ...terms("enabled")];
  if (kind === "user" && before.manager !== after.manager && after.manager !== null)
    return ["Made ", ref("user", after.manager), " the manager of ", subject, ...terms()];
  if (kind === "unit") return ["Moved the unit ", subject, ...terms()];
  if (kind === "role" && before.owner !== after.owner) {
    return after.owner === null
      ? ["Left ", subject, " without an owner", ...terms("owner")]
      : ["Made ", ref("user", after.owner), " the owner of ", subject, ...terms("owner")];
  }
  return [`Edited the ${kind} `, subject, ...terms()];
}

/**
 * All the terms of a link that stays. Of one that is removed, those in its key, which tell it from
 * others.
 */
function linkTerms(effect: Effect, ref: RefOf): Sentence {
  const { kind, after } = effect;
  if (after) return termsOf(kind, after, ref);
  const context = { fact: subjectOf<object>(effect), before: null, ref };
  return phrasesOf(kind, context, (field) => isKey(kind, field));
}

export function effectInWords(effect: Effect, ref: RefOf): Sentence {
  switch (effect.kind) {
    case "user":
    case "role":
    case "transaction":
    case "rule":
    case "unit":
      return namedInWords(effect, ref);
    case "inheritance": {
      const senior = ref("role", subjectOf(effect).senior);
      const junior = ref("role", subjectOf(effect).junior);
      const terms = linkTerms(effect, ref);
      return effect.after
        ? ["Made ", senior, " inherit ", junior, ...terms]
        : ["Stopped ", senior, " inheriting ", junior, ...terms];
    }
    case "allocation": {
      const role = ref("role", subjectOf(effect).role);
      const transaction = ref("transaction", subjectOf(effect).transaction);
      const terms = linkTerms(effect, ref);
      if (!effect.after) return ["Took ", transaction, " from ", role, ...terms];
      if (!effect.before) return ["Allocated ", transaction, " to ", role, ...terms];
      const now = terms.length > 0 ? terms : [", now in full"];
      return ["Changed ", transaction, " for ", role, ...now];
    }
    case "assignment": {
      const user = ref("user", subjectOf(effect).user);
      const role = ref("role", subjectOf(effect).role);
      const terms = linkTerms(effect, ref);
      if (!effect.after) return ["Removed ", user, " from ", role, ...terms];
      if (!effect.before) return ["Assigned ", user, " to ", role, ...terms];
      const isFull = !hasPeriod(effect.after) && !isRestricted("assignment", effect.after);
      const now = isFull ? [...terms, ", now without limits"] : terms;
      return ["Changed the assignment of ", user, " to ", role, ...now];
    }
    case "exception": {
      const user = ref("user", subjectOf(effect).user);
      const rule = ref("rule", subjectOf(effect).rule);
      const terms = linkTerms(effect, ref);
      return effect.after
        ? ["Excepted ", user, " from ", rule, ...terms]
        : ["Ended the exception of ", user, " to ", rule, ...terms];
    }
  }
  return unreachable(effect);
}

function importanceOf({ kind, before, after }: Effect): number {
  const subject = subjectOf<object>({ before, after });
  if (!("id" in subject)) return 0;
  // Deleting a thing also edits those that refer to it, so it outranks them.
  if (!after) return 3;
  if (
    kind === "user" &&
    before &&
    (before.enabled !== after.enabled || before.leavesAt !== after.leavesAt)
  )
    return 2;
  return before ? 0 : 1;
}

/** Puts first what a change is about: a deletion, a leaver or a new thing, before their links. */
export function byImportance(a: Effect, b: Effect): number {
  return importanceOf(b) - importanceOf(a);
}

/** In the names that things have after the change, or had before it if they are gone. */
export function inWords(
  effect: Effect,
  { before, after }: { before: Policy; after: Policy },
): Sentence {
  return effectInWords(effect, (kind, id) => {
    const policy = after.has(id) ? after : before;
    // By id alone: an exception's members are asked for as roles, and may be transactions.
    return kind === "user" ? policy.users.ref(id) : { kind, id, name: policy.nameOf(kind, id) };
  });
}
