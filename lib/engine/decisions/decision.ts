import type { Allocation, Assignment, Id, Instant, Rule } from "../model/types";

/** Every name is matched exactly. */
export interface Question {
  readonly user: string;
  readonly transaction: string;
  readonly at: Instant;
  /**
   * The session's active roles. Without them: would some one authorized role, activated alone, be
   * allowed?
   */
  readonly roles?: readonly string[];
  /** The unit that the record belongs to. Without it, only assignments without a unit count. */
  readonly unit?: string;
  readonly object?: string;
  readonly mode?: string;
  readonly record?: {
    /** What this user has already executed on the record. */
    readonly executed: readonly string[];
    readonly properties?: Readonly<Record<string, unknown>>;
  };
}

/**
 * One path to a transaction: the assignment authorizes the active role, which holds the allocation.
 */
export interface Grant {
  readonly assignment: Assignment;
  readonly activeRole: Id;
  readonly allocation: Allocation;
}

/**
 * In the order of the checks. Where several paths fail, the one that got furthest is the reason.
 */
export const DENIALS = [
  "unknown-user",
  "unknown-transaction",
  "unknown-session",
  "session-required",
  "user-disabled",
  "no-active-role",
  "role-not-authorized",
  "not-allocated",
  "outside-unit",
  "restricted",
  "mode-not-permitted",
  "not-own-record",
  "exception-lapsed",
  "session-rule",
  "record-not-named",
  "record-rule",
] as const;

export interface Denial {
  readonly code: (typeof DENIALS)[number];
  readonly rule?: Rule;
  /** With `user-disabled`, where the cause is their leaving date. */
  readonly hasLeft?: true;
}

export const HAS_LEFT = { code: "user-disabled", hasLeft: true } as const satisfies Denial;

export type Decision =
  /** `monitored` holds the rules that would have denied it, were they enforced. */
  | { readonly allowed: true; readonly grant: Grant; readonly monitored: readonly Rule[] }
  | { readonly allowed: false; readonly denial: Denial };
