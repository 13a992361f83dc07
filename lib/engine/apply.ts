import type { Change } from "./changes";
import { Editor } from "./edits/editor";
import type { Author } from "./edits/editor";
import { perform } from "./edits/perform";
import { affectedUsers, usersToJudge } from "./judge/affected-users";
import { judgeConflicts } from "./judge/conflicts";
import type { ConflictVerdict } from "./judge/conflicts";
import { checkIntegrity } from "./judge/integrity";
import { markSelfGrants } from "./judge/self-grants";
import type { Effect, Id, Instant } from "./model";
import type { Policy } from "./policy";
import { isRefusal, Refusal } from "./refusal";
import type { Problem } from "./refusal";

export interface Outcome extends Readonly<ConflictVerdict> {
  readonly before: Policy;
  readonly after: Policy;
  readonly at: Instant;
  readonly effects: readonly Effect[];
  readonly affected: ReadonlySet<Id>;
}

/**
 * The policy that the changes would produce, with the violations of enforced rules as its `problems`.
 * Throws where they would produce no policy at all. `before` is left as it was.
 */
export function simulateChanges(before: Policy, changes: readonly Change[], author: Author, at: Instant): Outcome {
  const editor = new Editor(before, author, at);
  const problems: Problem[] = [];
  for (const [position, change] of changes.entries()) {
    try {
      perform(editor, change);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      problems.push(...error.problems.map((problem) => ({ ...problem, change: position })));
    }
  }
  if (problems.length > 0) throw new Refusal(problems);

  const after = editor.policy;
  const broken = checkIntegrity(after, editor.effects(), before);
  if (broken.length > 0) throw new Refusal(broken);

  markSelfGrants(editor);
  const effects = editor.effects();
  const affected = affectedUsers(before, after, effects);
  for (const user of editor.grantees()) affected.add(user);
  const verdict = judgeConflicts(editor, usersToJudge(before, after, effects, affected));
  return { ...verdict, before, after, at, affected, effects: editor.effects() };
}

/** All of the changes, or a refusal. */
export function applyChanges(before: Policy, changes: readonly Change[], author: Author, at: Instant): Outcome {
  const outcome = simulateChanges(before, changes, author, at);
  if (outcome.problems.length > 0) throw new Refusal(outcome.problems);
  return outcome;
}
