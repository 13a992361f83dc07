import { and, desc, eq, gte, ilike, lt, lte, or } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { decisions } from "@/db/schema/applications";
import type { Denial } from "@/lib/engine/decisions/decision";
import { denialInWords } from "@/lib/engine/decisions/explain";
import type { Id, Instant } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { toStorableText } from "@/lib/features/decisions/request";
import type { Report, Row } from "@/lib/features/views/report";

export interface DecisionFilter {
  readonly user?: Id;
  readonly transaction?: Id;
  readonly allowed?: boolean;
  /** Words to find in the user's name, the action, the resource or the application's name. */
  readonly search?: string;
  readonly from?: Instant;
  readonly to?: Instant;
}

type LoggedDecision = typeof decisions.$inferSelect;

export const DECISION_COLUMNS = [
  "when",
  "user",
  "request",
  "outcome",
  "why",
  "application",
  "revision",
];

export function findDecisions(
  db: Queries,
  filter: DecisionFilter,
  page: { limit: number; offset?: number; before?: number },
): Promise<LoggedDecision[]> {
  const { user, transaction, allowed, search, from, to } = filter;
  const searched = [
    decisions.userName,
    decisions.action,
    decisions.resourceType,
    decisions.resourceId,
    decisions.applicationName,
  ];
  const words = toStorableText(search ?? "")
    .split(/\s+/)
    .filter(Boolean)
    .map((word) => `%${word.replace(/[\\%_]/g, "\\$&")}%`);
  const conditions = [
    user !== undefined && eq(decisions.user, user),
    transaction !== undefined && eq(decisions.transaction, transaction),
    allowed !== undefined && eq(decisions.allowed, allowed),
    from !== undefined && gte(decisions.at, new Date(from)),
    to !== undefined && lte(decisions.at, new Date(to)),
    page.before !== undefined && lt(decisions.id, page.before),
    ...words.map((word) => or(...searched.map((column) => ilike(column, word)))),
  ];
  return db
    .select()
    .from(decisions)
    .where(and(...conditions.filter((condition) => condition !== false)))
    .orderBy(desc(decisions.id))
    .limit(page.limit)
    .offset(page.offset ?? 0);
}

function whyOf(
  policy: Policy,
  { allowed, reason, rules, assignedRole }: LoggedDecision,
): Row[number] {
  const [rule] = (rules ?? []).flatMap((id) => policy.rules.find(id) ?? []);
  if (!allowed)
    return rules && !rule
      ? "A rule that has since been deleted."
      : denialInWords({ code: reason as Denial["code"], rule });
  const through =
    assignedRole !== null && policy.roles.find(assignedRole)
      ? ["Through ", policy.roles.ref(assignedRole), ". "]
      : [];
  return [
    ...through,
    ...(rule ? ["It breaks ", policy.rules.ref(rule.id), ", which was monitored."] : []),
  ];
}

/** Describes the request by its transaction if that still exists, and otherwise by its action. */
function requestOf(policy: Policy, logged: LoggedDecision): Row[number] {
  const roles = logged.roleNames?.join(" + ") || "no role";
  if (logged.kind === "activation") return `Activate ${roles}`;
  const transaction = policy.transactions.find(logged.transaction ?? 0);
  const terms = [
    `${logged.resourceType}:${logged.resourceId}`,
    logged.mode,
    logged.roleNames && `as ${roles}`,
    logged.kind === "execution" && "to execute",
  ];
  return [
    transaction ? policy.transactions.ref(transaction.id) : (logged.action ?? ""),
    ` on ${terms.filter(Boolean).join(", ")}`,
  ];
}

export function decisionRow(policy: Policy, logged: LoggedDecision): Row {
  const { at, user, userName, allowed, applicationName, revision } = logged;
  return [
    { instant: at.getTime() },
    user === null ? userName : [{ kind: "user", id: user, name: userName }],
    requestOf(policy, logged),
    allowed ? { label: "allowed", tone: "good" } : { label: "denied", tone: "bad" },
    whyOf(policy, logged),
    applicationName,
    String(revision),
  ];
}

const ROWS_PER_READ = 2000;

/** Newest first. */
export function decisionsReport(db: Queries, policy: Policy, filter: DecisionFilter): Report {
  async function* rows(): AsyncGenerator<Row> {
    let before: number | undefined;
    do {
      const found = await findDecisions(db, filter, { limit: ROWS_PER_READ, before });
      yield* found.map((logged) => decisionRow(policy, logged));
      before = found[ROWS_PER_READ - 1]?.id;
    } while (before !== undefined);
  }
  return { columns: DECISION_COLUMNS, rows: rows() };
}
