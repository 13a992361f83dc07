import { parseInstant } from "../model/instants";
import { quote } from "../model/names";
import type { Instant, NamedKind } from "../model/types";
import { accessInWords } from "../model/words";
import type { Policy } from "../state/policy";
import { decide } from "./decide";
import { denialInWords, pathInWords, pathOf } from "./explain";
import { checkSession } from "./session";

/** Someone activates roles, performs a transaction, or does the one and then the other. */
export interface StoryStep {
  readonly user: string;
  readonly activates?: readonly string[];
  readonly performs?: string;
  readonly unit?: string;
  readonly object?: string;
  readonly mode?: string;
  readonly record?: string;
  readonly properties?: Readonly<Record<string, string>>;
  readonly at?: string;
  readonly expect: "allow" | "deny";
}

export interface Story {
  readonly name: string;
  readonly steps: readonly StoryStep[];
}

export interface StepResult {
  /** `unknown` meets neither expectation: a typo must not pass for a denial. */
  readonly outcome: "allow" | "deny" | "unknown";
  readonly reason: string;
  readonly isExpected: boolean;
}

type Verdict = Omit<StepResult, "isExpected">;

export function namesInStep(step: StoryStep): [NamedKind, string][] {
  const { user, activates = [], performs, unit } = step;
  return [
    ["user", user],
    ...activates.map((role): [NamedKind, string] => ["role", role]),
    ...(performs === undefined ? [] : [["transaction", performs] satisfies [NamedKind, string]]),
    ...(unit === undefined ? [] : [["unit", unit] satisfies [NamedKind, string]]),
  ];
}

/**
 * Plays the steps in order. Each user keeps their session, and what they execute on a record counts
 * in later steps.
 */
export function playStory(policy: Policy, steps: readonly StoryStep[], now: Instant): StepResult[] {
  const sessions = new Map<string, readonly string[]>();
  const executions = new Map<string, string[]>();

  function play(step: StoryStep): Verdict {
    const [kind, missing] =
      namesInStep(step).find(([of, name]) => !policy[`${of}s`].named(name)) ?? [];
    const user = policy.users.named(step.user);
    if (missing !== undefined || !user)
      return { outcome: "unknown", reason: `There is no ${kind} ${quote(missing ?? "")}.` };
    const at = step.at === undefined ? now : parseInstant(step.at, "time");

    if (step.activates) {
      const roles = step.activates.flatMap((name) => policy.roles.named(name)?.id ?? []);
      const denial = user.enabled
        ? checkSession(policy, user, roles, at)
        : ({ code: "user-disabled" } as const);
      if (denial) return { outcome: "deny", reason: denialInWords(denial) };
      sessions.set(user.name, step.activates);
    }
    if (step.performs === undefined)
      return { outcome: "allow", reason: "The roles are authorized, and may be active together." };

    const { unit, object, mode, properties, performs: transaction } = step;
    const bound = policy.transactions.named(transaction)?.access ?? [];
    if (
      bound.length > 0 &&
      !bound.some(
        (each) =>
          each.object === (object ?? each.object) &&
          (mode === undefined || each.modes.includes(mode)),
      )
    ) {
      return {
        outcome: "unknown",
        reason: `${quote(transaction)} binds only ${accessInWords(bound)}.`,
      };
    }
    const key = JSON.stringify([user.name, step.record]);
    const executed = executions.get(key) ?? [];
    const record = step.record === undefined ? undefined : { executed, properties };
    const decision = decide(policy, {
      user: user.name,
      transaction,
      roles: sessions.get(user.name),
      unit,
      object,
      mode,
      record,
      at,
    });
    if (!decision.allowed) return { outcome: "deny", reason: denialInWords(decision.denial) };
    executions.set(key, [...executed, transaction]);
    return {
      outcome: "allow",
      reason: `Through ${pathInWords(pathOf(policy, decision.grant, at))}.`,
    };
  }

  return steps.map((step) => {
    const verdict = play(step);
    return { ...verdict, isExpected: verdict.outcome === step.expect };
  });
}

export function stepInWords({
  user,
  activates,
  performs,
  unit,
  object,
  mode,
  record,
  at,
}: StoryStep): string {
  const target = [mode, object].filter(Boolean).join(" ");
  const acts = [
    activates && `activates ${activates.join(" + ") || "no role"}`,
    performs &&
      `performs ${performs}${target && ` (${target})`}${record === undefined ? "" : ` on ${record}`}`,
  ];
  const where = unit === undefined ? "" : ` at ${unit}`;
  return `${user} ${acts.filter(Boolean).join(" and ")}${where}${at ? ` at ${at}` : ""}`;
}
