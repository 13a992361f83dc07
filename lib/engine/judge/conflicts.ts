import type { Editor } from "../edits/editor";
import { hasEnded, isStatic } from "../model";
import type { Exception, Id, Instant } from "../model";
import { quote } from "../names";
import type { Policy } from "../policy";
import type { Problem } from "../refusal";
import { conflictsOf } from "../separation";
import type { Conflict } from "../separation";
import { describeConflict, heldInWords } from "../violations";

export interface ConflictVerdict {
  /** Violations of static rules that are new or have a new member, whether refused, monitored or excepted. */
  readonly made: Conflict[];
  readonly ended: Conflict[];
  readonly problems: Problem[];
  readonly notices: string[];
}

function conflictsByRule(policy: Policy, id: Id, at: Instant): Map<Id, Conflict> {
  const user = policy.users.find(id);
  return new Map((user ? conflictsOf(policy, user, at) : []).map((conflict) => [conflict.rule.id, conflict]));
}

/** Judges the static rules for these users, and ends each exception whose conflict is over. */
export function judgeConflicts(editor: Editor, users: Iterable<Id>): ConflictVerdict {
  const { base, policy, now } = editor;
  const verdict: ConflictVerdict = { made: [], ended: [], problems: [], notices: [] };

  for (const user of users) {
    const before = conflictsByRule(base, user, now);
    const after = conflictsByRule(policy, user, now);
    const isNewlyGranted = (exception: Exception): boolean =>
      isFresh(base.exceptionsByUser.of(user).get(exception.rule), exception, now);

    for (const exception of [...policy.exceptionsByUser.of(user).values()]) {
      const fresh = isNewlyGranted(exception);
      // A conflict that the calendar ended took its exception along: the same conflict, made again, needs a new one.
      if (after.has(exception.rule) && (fresh || before.has(exception.rule))) continue;
      editor.write("exception", exception, null);
      if (fresh) verdict.notices.push(needlessException(policy, exception));
    }

    for (const conflict of after.values()) {
      const { rule } = conflict;
      if (!isStatic(rule.kind)) continue;
      const old = before.get(rule.id);
      const grew =
        !old || old.rule.kind !== rule.kind || [...conflict.members.keys()].some((id) => !old.members.has(id));
      const exception = policy.exceptionsByUser.of(user).get(rule.id);
      const hadException = base.exceptionsByUser.of(user).has(rule.id);
      const wasTolerated = old?.rule.mode === "enforce" && !hadException;
      const covered = exception ? isNewlyGranted(exception) || !grew : wasTolerated && !grew;
      const refused = rule.mode === "enforce" && !covered;
      if (grew || refused) verdict.made.push(conflict);
      if (refused) verdict.problems.push(refusalOf(policy, conflict, now));
    }

    for (const old of before.values()) {
      const remaining = after.get(old.rule.id);
      if (isStatic(old.rule.kind) && !(remaining && isStatic(remaining.rule.kind))) verdict.ended.push(old);
    }
  }
  return verdict;
}

/** Granted or renewed by these changes. Ending one early alters it too, but grants nothing. */
function isFresh(old: Exception | undefined, exception: Exception, now: Instant): boolean {
  if (!old) return true;
  const differs = (["until", "reason", "control", "grantor"] as const).some((term) => old[term] !== exception[term]);
  return differs && !hasEnded(exception, now);
}

function needlessException(policy: Policy, { user, rule }: Exception): string {
  const [who, what] = [policy.users.get(user).name, policy.rules.get(rule).name].map(quote);
  return `${who} is in no conflict with the rule ${what}, so the exception was left out.`;
}

function refusalOf(policy: Policy, conflict: Conflict, at: Instant): Problem {
  const violation = describeConflict(policy, conflict, at);
  const { user, rule, atMost, starts, exception } = violation;
  const when = starts === null ? "" : ` from ${new Date(starts).toISOString()}`;
  const message =
    `${quote(user.name)} would break the rule ${quote(rule.name)}${when}, which allows at most ${atMost} of ` +
    `${heldInWords(violation)}.${exception ? " Their exception covers less than that." : ""}`;
  return { code: "rule", message, violation };
}
