// `rolebook/engine`: decisions in process, from an exported policy. Everything exported here is
// public API.
import { applyChanges } from "@/lib/engine/changes/apply";
import { decide } from "@/lib/engine/decisions/decide";
import type { Question as EngineQuestion } from "@/lib/engine/decisions/decision";
import { denialInWords, pathInWords, pathOf } from "@/lib/engine/decisions/explain";
import { Policy } from "@/lib/engine/state/policy";
import { readPolicyFile } from "@/lib/features/files/policy-file/read";
import { inOrder, locating } from "@/lib/features/files/source/statements";

/** Every name is matched exactly. */
export interface Question {
  readonly user: string;
  readonly transaction: string;
  /**
   * The active roles. Without them, any one of the user's authorized roles can allow the request.
   */
  readonly roles?: readonly string[];
  /** The unit that the record belongs to. Without it, only assignments without a unit count. */
  readonly unit?: string;
  readonly object?: string;
  readonly mode?: string;
  /**
   * Needed under a `per-record` rule, and for own records. This engine keeps no history: the caller
   * does.
   */
  readonly record?: {
    /** The transactions that this user has already executed on it. */
    readonly executed: readonly string[];
    readonly properties?: Readonly<Record<string, unknown>>;
  };
  /** Now, by default. */
  readonly at?: Date;
}

/** A snapshot: it does not see later changes, a revocation included. */
export interface LoadedPolicy {
  isAllowed(question: Question): boolean;
  explain(question: Question): { readonly allowed: boolean; readonly reason: string };
}

/**
 * A JavaScript caller could pass a null or an invalid date, which would otherwise make the question
 * laxer than was meant.
 */
function toEngineQuestion({
  user,
  transaction,
  roles,
  unit,
  object,
  mode,
  record,
  at: date,
}: Question): EngineQuestion {
  const at = date === undefined ? Date.now() : date.getTime();
  if (Number.isNaN(at)) throw new TypeError("`at` is not a valid date.");
  if (roles !== undefined && !Array.isArray(roles))
    throw new TypeError("`roles` must be an array, or absent.");
  if (record !== undefined && !Array.isArray(record.executed))
    throw new TypeError("`record.executed` must be an array.");
  return { user, transaction, roles, unit, object, mode, record, at };
}

/**
 * Takes a policy file, as YAML or JSON text or as parsed JSON. Throws, with the causes, where
 * Rolebook would refuse to import it.
 */
export function loadPolicy(file: string | object): LoadedPolicy {
  const statements = inOrder(
    readPolicyFile("The policy", typeof file === "string" ? file : JSON.stringify(file)).statements,
  );
  let policy: Policy;
  try {
    policy = applyChanges(
      new Policy(),
      statements.map(({ change }) => change),
      { name: "The policy file" },
      Date.now(),
    ).after.promote();
  } catch (error) {
    throw locating(statements, error);
  }
  return {
    isAllowed: (question) => decide(policy, toEngineQuestion(question)).allowed,
    explain(question) {
      const asked = toEngineQuestion(question);
      const decision = decide(policy, asked);
      const reason = decision.allowed
        ? `Through ${pathInWords(pathOf(policy, decision.grant, asked.at))}.`
        : denialInWords(decision.denial);
      return { allowed: decision.allowed, reason };
    },
  };
}
