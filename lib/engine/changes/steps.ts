import { z } from "zod";
import { Editor } from "../edits/editor";
import type { Author } from "../edits/editor";
import { perform } from "../edits/perform";
import { changeSchema } from "../model/changes";
import type { Change } from "../model/changes";
import { listOf } from "../model/list-schema";
import { isRefusal, refuse } from "../model/refusal";
import type { Steps } from "../model/steps";
import type { Instant, Ref } from "../model/types";
import { toReadableText } from "../model/words";
import type { Policy } from "../state/policy";
import { simulateInSteps } from "./apply";
import type { Outcome } from "./apply";
import { byImportance, inWords } from "./effect-words";
import { currentNames, pinNames, renameInChange } from "./pins";

export const assignmentKeySchema = z.strictObject({
  user: z.int(),
  role: z.int(),
  // Absent in what was stored before there were units.
  unit: z.int().nullable().default(null),
});

/** The changes of one user action, which undo removes together. This shape is stored. */
export const stepSchema = z.strictObject({
  changes: listOf(changeSchema).readonly(),
  pins: z.array(z.custom<Ref>()).readonly(),
  summary: z.string(),
  /** The last revision whose changes its author is assumed to have seen. */
  seen: z.int(),
  /**
   * Assignments that it restores as given by a group. The step is valid only while a group would
   * still give them.
   */
  grants: z.array(assignmentKeySchema).readonly().optional(),
});
export type Step = z.infer<typeof stepSchema>;

export interface EvaluatedSteps {
  readonly outcome: Outcome;
  /** Those of the steps that can be made, in today's names. */
  readonly changes: readonly Change[];
  /** For each fact that they write, the oldest revision at which a step that writes it was made. */
  readonly seen: ReadonlyMap<string, number>;
  /** Why each of the others can't, by position. */
  readonly broken: ReadonlyMap<number, string>;
}

/** A step from changes and their outcome on the draft so far. Null if they change nothing. */
export function stepOf(changes: readonly Change[], outcome: Outcome, seen: number): Step | null {
  const { effects, before } = outcome;
  let [main] = effects;
  for (const effect of effects) if (main && byImportance(effect, main) < 0) main = effect;
  if (!main) return null;
  const more = effects.length > 1 ? `, and ${(effects.length - 1).toLocaleString("en")} more` : "";
  const pins = pinNames(before, (note) =>
    changes.forEach((change) => renameInChange(change, before, note)),
  );
  return { changes, pins, seen, summary: toReadableText(inWords(main, outcome)) + more };
}

function* evaluateAll(
  live: Policy,
  steps: readonly Step[],
  author: Author,
  at: Instant,
): Steps<Omit<EvaluatedSteps, "broken">> {
  const base = live.provisional();
  const editor = new Editor(base, author, at);
  const seen = new Map<string, number>();
  const changes = steps.flatMap((step) => {
    // A later release may have stored a field that limits what the step gives.
    if (!stepSchema.safeParse(step).success)
      refuse("invalid", "This release of Rolebook does not understand this step.");
    const rename = currentNames(step.pins, editor.policy);
    const renamed = step.changes.map((change) => renameInChange(change, editor.policy, rename));
    for (const change of renamed) perform(editor, change);
    for (const key of editor.takeTouched())
      seen.set(key, Math.min(step.seen, seen.get(key) ?? Infinity));
    return renamed;
  });
  return { changes, seen, outcome: yield* simulateInSteps(base, changes, author, at) };
}

/**
 * Evaluates a draft on the live policy. A step that another change has made impossible is skipped,
 * with the reason.
 */
export function* evaluateSteps(
  live: Policy,
  steps: readonly Step[],
  author: Author,
  at: Instant,
): Steps<EvaluatedSteps> {
  function* attempt(tried: readonly Step[]): Steps<Omit<EvaluatedSteps, "broken"> | string> {
    try {
      return yield* evaluateAll(live, tried, author, at);
    } catch (error) {
      if (isRefusal(error)) return error.message;
      throw error;
    }
  }
  const broken = new Map<number, string>();
  const whole = yield* attempt(steps);
  if (typeof whole !== "string") return { ...whole, broken };

  const kept: Step[] = [];
  for (const [position, step] of steps.entries()) {
    const result = yield* attempt([...kept, step]);
    if (typeof result === "string") broken.set(position, result);
    else kept.push(step);
  }
  return { ...(yield* evaluateAll(live, kept, author, at)), broken };
}
