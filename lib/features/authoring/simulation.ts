import { z } from "zod";
import type { Queries } from "@/db/connection";
import { rolesThatWouldGrant } from "@/lib/engine/analysis/would-grant";
import type { GrantingRole } from "@/lib/engine/analysis/would-grant";
import { checksOf } from "@/lib/engine/decisions/checks";
import type { Check } from "@/lib/engine/decisions/checks";
import { decide } from "@/lib/engine/decisions/decide";
import type { Decision, Question } from "@/lib/engine/decisions/decision";
import { denialInWords, pathOf } from "@/lib/engine/decisions/explain";
import type { GrantPath } from "@/lib/engine/decisions/explain";
import { unitNamed } from "@/lib/engine/decisions/limits";
import { authorizedRoles } from "@/lib/engine/decisions/session";
import type { Access, Id, Instant, Ref } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { executedOn } from "@/lib/features/decisions/live-state";
import { recordKey } from "@/lib/features/decisions/request";
import { placesOf } from "@/lib/features/views/places";
import { refsOf } from "@/lib/features/views/refs";
import type { Truncated } from "@/lib/features/views/refs";

export const simulatorQuestionSchema = z.object({
  user: z.string(),
  transaction: z.string(),
  roles: z.array(z.string()).max(50).optional(),
  unit: z.string().optional(),
  object: z.string().optional(),
  mode: z.string().optional(),
  record: z
    .object({
      name: z.string(),
      executed: z.array(z.string()).max(50),
      properties: z.array(z.tuple([z.string(), z.string()])).max(50),
    })
    .optional(),
  at: z.string().optional(),
});
export type SimulatorQuestion = z.infer<typeof simulatorQuestionSchema>;

export interface Answer {
  readonly checks: readonly Check[];
  readonly granted: {
    readonly user: Ref;
    readonly path: GrantPath;
    readonly activeRole: Id;
    readonly transaction: Ref;
  } | null;
  /** The unit that the question names, if the policy has it. */
  readonly unit: Ref | null;
  /** For a denial, the units at which the same question is allowed, with those below them. */
  readonly allowedAt: Truncated<Ref> | null;
  readonly monitored: readonly Ref[];
  readonly wouldGrant: Truncated<
    Omit<GrantingRole, "stillDenied"> & { readonly stillDenied: string | null }
  > | null;
}

const MAX_SUGGESTED = 8;

/** For a record named "type:id", adds the transactions that the user has really executed on it. */
export async function withHistory(
  db: Queries,
  policy: Policy,
  asked: SimulatorQuestion,
): Promise<SimulatorQuestion> {
  const [type = "", id = ""] = asked.record?.name.trim().split(/:(.*)/s) ?? [];
  const key = recordKey({ type, id });
  const user = policy.users.named(asked.user)?.id;
  if (!asked.record || key === undefined || user === undefined) return asked;
  const real = await executedOn(db, policy, key, [user]);
  return { ...asked, record: { ...asked.record, executed: [...asked.record.executed, ...real] } };
}

/**
 * `decide` ignores an active role that the user has lost. The simulator denies instead, because no
 * session could be opened with that role.
 */
function decideAsNewSession(policy: Policy, question: Question): Decision {
  const user = policy.users.named(question.user);
  const authorized = user?.enabled ? authorizedRoles(policy, user, question.at) : undefined;
  const hasOthers =
    authorized &&
    question.roles?.some((name) => !authorized.has(policy.roles.named(name)?.id ?? 0));
  return hasOthers
    ? { allowed: false, denial: { code: "role-not-authorized" } }
    : decide(policy, question);
}

/** Access grows only at a unit where an assignment is held, so those are the units to try. */
function allowedElsewhere(policy: Policy, question: Question): Truncated<Ref> | null {
  const user = policy.users.named(question.user);
  const held = new Set(user && policy.assignmentsOf(user.id).flatMap(({ unit }) => unit ?? []));
  const allowed = [...held].filter(
    (unit) =>
      decideAsNewSession(policy, { ...question, unit: policy.units.get(unit).name }).allowed,
  );
  return allowed.length > 0 ? placesOf(policy, allowed).units : null;
}

export function answerQuestion(
  policy: Policy,
  { record, ...asked }: SimulatorQuestion,
  at: Instant,
  now: Instant,
): Answer {
  const question: Question = {
    ...asked,
    at,
    record: record && {
      executed: record.executed,
      properties: Object.fromEntries(record.properties),
    },
  };
  const decision = decideAsNewSession(policy, question);
  const checks = checksOf(decision);
  const unit = policy.units.refOrNull(unitNamed(policy, asked.unit));
  if (!decision.allowed) {
    const { roles, total } = rolesThatWouldGrant(
      policy,
      question,
      Math.min(at, now),
      MAX_SUGGESTED,
    );
    const items = roles.map((role) => ({
      ...role,
      stillDenied: role.stillDenied && denialInWords(role.stillDenied),
    }));
    return {
      checks,
      unit,
      allowedAt: allowedElsewhere(policy, question),
      granted: null,
      monitored: [],
      wouldGrant: { items, total },
    };
  }
  const { assignment, activeRole, allocation } = decision.grant;
  const user = policy.users.ref(assignment.user);
  const transaction = policy.transactions.ref(allocation.transaction);
  return {
    checks,
    unit,
    allowedAt: null,
    granted: { user, path: pathOf(policy, decision.grant, at), activeRole, transaction },
    monitored: refsOf(
      policy,
      "rule",
      decision.monitored.map(({ id }) => id),
    ),
    wouldGrant: null,
  };
}

/** What can be asked about a transaction. */
export interface TransactionDetails {
  readonly access: Access;
  readonly ownerProperties: readonly string[];
  /** The other members of its `per-record` rules. */
  readonly rivals: readonly string[];
}

export function transactionDetails(policy: Policy, name: string): TransactionDetails {
  const { id = 0, access = [] } = policy.transactions.named(name) ?? {};
  const rules = [...policy.rulesByMember.of(id).values()].filter(
    ({ kind }) => kind === "per-record",
  );
  const rivals = new Set(rules.flatMap(({ members }) => members).filter((member) => member !== id));
  return {
    access,
    ownerProperties: [
      ...new Set(
        [...policy.allocationsByTransaction.of(id).values()].flatMap(
          ({ onlyOwn }) => onlyOwn ?? [],
        ),
      ),
    ].sort(),
    rivals: refsOf(policy, "transaction", rivals).map((rival) => rival.name),
  };
}
