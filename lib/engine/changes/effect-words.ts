import { memberKind, subjectOf } from "../model/types";
import type { Allocation, Assignment, Effect, Id, NamedKind, Rule } from "../model/types";
import { accessInWords, instantInWords, listed, periodInWords } from "../model/words";
import type { RefOf, Sentence } from "../model/words";
import type { Policy } from "../state/policy";

export function assignmentTerms(assignment: Assignment, ref: RefOf): Sentence {
  const period = periodInWords(assignment);
  const except = assignment.except.map((id) => ref("transaction", id));
  return [
    ...(period ? [` ${period}`] : []),
    ...(except.length > 0 ? [", except ", ...listed(except)] : []),
  ];
}

function allocationTerms({ access, onlyOwn }: Allocation): string {
  return (
    (access ? `, only ${accessInWords(access)}` : "") +
    (onlyOwn ? `, own records by ${onlyOwn}` : "")
  );
}

/** The new list of members does not show which have left it, and that is what weakens a rule. */
function dropped(before: Rule | null, after: Rule, ref: RefOf): Sentence {
  const gone =
    before?.members
      .filter((id) => !after.members.includes(id))
      .map((id) => ref(memberKind(before.kind), id)) ?? [];
  return gone.length > 0 ? [", and no longer ", ...listed(gone)] : [];
}

function namedInWords(effect: Effect<NamedKind>, ref: RefOf): Sentence {
  const { kind, before, after } = effect;
  const subject = ref(kind, subjectOf<{ id: Id }>(effect).id);
  const members = (rule: Rule): Sentence => [
    `: at most ${rule.atMost} of `,
    ...listed(rule.members.map((id) => ref(memberKind(rule.kind), id))),
    rule.mode === "enforce" ? ", enforced" : ", monitored",
  ];
  const terms =
    effect.kind === "rule" && effect.after
      ? [...members(effect.after), ...dropped(effect.before, effect.after, ref)]
      : [];
  if (!before) return [`Added the ${kind} `, subject, ...terms];
  if (!after) return [`Deleted the ${kind} `, subject];
  if (effect.kind === "user" && effect.before?.enabled !== effect.after?.enabled) {
    return [effect.after?.enabled ? "Enabled " : "Disabled ", subject];
  }
  if (
    effect.kind === "role" &&
    effect.after &&
    before.name === after.name &&
    effect.before?.owner !== effect.after.owner
  ) {
    const { owner } = effect.after;
    return owner === null
      ? ["Left ", subject, " without an owner"]
      : ["Made ", ref("user", owner), " the owner of ", subject];
  }
  return [
    before.name === after.name ? `Edited the ${kind} ` : `Renamed the ${kind} ${before.name} to `,
    subject,
    ...terms,
  ];
}

export function effectInWords(effect: Effect, ref: RefOf): Sentence {
  switch (effect.kind) {
    case "inheritance": {
      const senior = ref("role", subjectOf(effect).senior);
      const junior = ref("role", subjectOf(effect).junior);
      return effect.after
        ? ["Made ", senior, " inherit ", junior]
        : ["Stopped ", senior, " inheriting ", junior];
    }
    case "allocation": {
      const role = ref("role", subjectOf(effect).role);
      const transaction = ref("transaction", subjectOf(effect).transaction);
      if (!effect.after) return ["Took ", transaction, " from ", role];
      const terms = allocationTerms(effect.after);
      return effect.before
        ? ["Changed ", transaction, " for ", role, terms || ", now in full"]
        : ["Allocated ", transaction, " to ", role, terms];
    }
    case "assignment": {
      const user = ref("user", subjectOf(effect).user);
      const role = ref("role", subjectOf(effect).role);
      if (!effect.after) return ["Removed ", user, " from ", role];
      const terms = assignmentTerms(effect.after, ref);
      if (!effect.before) return ["Assigned ", user, " to ", role, ...terms];
      return [
        "Changed the assignment of ",
        user,
        " to ",
        role,
        ...(terms.length > 0 ? terms : [", now without limits"]),
      ];
    }
    case "exception": {
      const user = ref("user", subjectOf(effect).user);
      const rule = ref("rule", subjectOf(effect).rule);
      if (!effect.after) return ["Ended the exception of ", user, " to ", rule];
      return ["Excepted ", user, " from ", rule, ` until ${instantInWords(effect.after.until)}`];
    }
    default:
      return namedInWords(effect, ref);
  }
}

/** In the names that things have after the change, or had before it if they are gone. */
export function inWords(
  effect: Effect,
  { before, after }: { before: Policy; after: Policy },
): Sentence {
  return effectInWords(effect, (kind, id) =>
    (after[`${kind}s`].find(id) ? after : before)[`${kind}s`].ref(id),
  );
}
