import type { Decision, Denial } from "./decision";
import { denialInWords } from "./explain";

export interface Check {
  readonly name: string;
  readonly asks: string;
  /** The checks after a failed one are not run. */
  readonly state: "passed" | "failed" | "not reached";
  readonly reason: string | null;
}

const CHECKS: readonly [name: string, asks: string, failures: readonly Denial["code"][]][] = [
  [
    "Rule 1: role assignment",
    "The user is enabled, has not left, and has an active role.",
    ["unknown-user", "user-disabled", "no-active-role"],
  ],
  [
    "Rule 2: role authorization",
    "A current assignment authorizes that role.",
    ["role-not-authorized"],
  ],
  [
    "Rule 3: transaction authorization",
    "The role holds the transaction, and the assignment applies to it.",
    ["unknown-transaction", "not-allocated", "outside-unit", "restricted"],
  ],
  [
    "Rule 4: object access",
    "The allocation permits the object, mode and record.",
    ["mode-not-permitted", "not-own-record"],
  ],
  [
    "Separation of duty",
    "No enforced rule forbids it.",
    ["exception-lapsed", "session-rule", "record-not-named", "record-rule"],
  ],
];

/** A decision as the result of each of the paper's rules, in order. */
export function checksOf(decision: Decision): Check[] {
  const denial = decision.allowed ? null : decision.denial;
  const failed = denial
    ? CHECKS.findIndex(([, , failures]) => failures.includes(denial.code))
    : Infinity;
  return CHECKS.map(([name, asks], i) => ({
    name,
    asks,
    state: i < failed ? "passed" : i === failed ? "failed" : "not reached",
    reason: denial && i === failed ? denialInWords(denial) : null,
  }));
}
