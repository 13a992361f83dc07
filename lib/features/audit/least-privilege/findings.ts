import { keyOf } from "@/lib/engine/model/facts";
import { refuse } from "@/lib/engine/model/refusal";
import { toPlainText } from "@/lib/engine/model/words";
import { readUsage } from "@/lib/features/decisions/usage";
import { givenByGroups } from "@/lib/features/directory/group-assignments";
import { pageOfStream, toId } from "@/lib/features/views/paging";
import type { Page, Query } from "@/lib/features/views/paging";
import type { Report } from "@/lib/features/views/report";
import type { Store } from "@/lib/store/store";
import { effectsBetween, policyAtRevision, versionAt } from "@/lib/store/trail-past";
import type { ReportQuery } from "../reports/report-query";
import type { Finding } from "./finding";
import { duplicateRoles, emptyRoles, redundantLinks, selfGranted } from "./from-policy";
import type { Examined } from "./from-policy";
import { dormantAccounts, smallerRoles, unusedAllocations, unusedAssignments } from "./from-usage";
import type { Observed } from "./from-usage";

type Kind = { readonly title: string } & (
  | { readonly fromLog: (observed: Observed) => Iterable<Finding> }
  | { readonly fromPolicy: (examined: Examined) => Iterable<Finding> }
);

/** The paper's section 5. The first is shown unless another is asked for. */
export const FINDING_KINDS: Readonly<Record<string, Kind>> = {
  assignments: { title: "Unused assignments", fromLog: unusedAssignments },
  allocations: { title: "Unused allocations", fromLog: unusedAllocations },
  dormant: { title: "Dormant accounts", fromLog: dormantAccounts },
  smaller: { title: "Smaller roles", fromLog: smallerRoles },
  self: { title: "Self-granted", fromPolicy: selfGranted },
  redundant: { title: "Redundant links", fromPolicy: redundantLinks },
  duplicate: { title: "Duplicate roles", fromPolicy: duplicateRoles },
  empty: { title: "Empty roles", fromPolicy: emptyRoles },
};

const DEFAULT_DAYS = 30;

export function kindOf({ show = "" }: Query): Kind {
  return (
    Object.hasOwn(FINDING_KINDS, show) ? FINDING_KINDS[show] : FINDING_KINDS.assignments
  ) as Kind;
}

/** For findings from the log: the span, and how many transactions were watched through it. */
export type Basis = { readonly days: number; readonly watched: number } | null;

/** What a report is asked, as plain data, so that a job can be asked it. */
export type Asked = Pick<ReportQuery, "query" | "revision" | "at" | "ids">;

/** Looks at everyone without a pause, and holds what each has used: it belongs in a job. */
export async function findingsOf(
  store: Store,
  { query, revision, at, ids }: Asked,
): Promise<{ findings: Iterable<Finding>; basis: Basis }> {
  if (query.at) refuse("invalid", "Least privilege is judged only as of now.");
  const kind = kindOf(query);
  const policy = await policyAtRevision(store, revision);
  const users = policy.users
    .sorted()
    .filter(({ id, enabled }) => enabled && id === (ids.user ?? id));
  if ("fromPolicy" in kind)
    return { findings: kind.fromPolicy({ policy, at, users }), basis: null };
  const usage = await readUsage(store.db, Math.min(toId(query.days) ?? DEFAULT_DAYS, 9999), at);
  const basis = {
    days: usage.days,
    watched: [...usage.watched].filter((id) => policy.transactions.find(id)).length,
  };
  if (basis.watched === 0) return { findings: [], basis };
  const then = await versionAt(store, usage.since);
  const altered = new Set<string>();
  for await (const effects of effectsBetween(store.db, then.revision, revision)) {
    for (const effect of effects)
      if (effect.kind !== "user" || effect.after?.enabled === false) altered.add(keyOf(effect));
  }
  const fromGroups = await givenByGroups(store.db);
  return {
    findings: kind.fromLog({ policy, then: then.policy, altered, at, usage, users, fromGroups }),
    basis,
  };
}

export async function pageOfFindings(
  store: Store,
  asked: Asked,
): Promise<{ page: Page<Finding>; basis: Basis }> {
  const { findings, basis } = await findingsOf(store, asked);
  return { page: await pageOfStream(findings, asked.query), basis };
}

/** A line of text each, which is far quicker to copy between processes. No name holds a tab. */
export async function linesOfFindings(store: Store, asked: Asked): Promise<string[]> {
  const { findings } = await findingsOf(store, asked);
  return Array.from(
    findings,
    ({ what, evidence }) => `${toPlainText(what)}\t${toPlainText(evidence)}`,
  );
}

export const askedIn = ({ query, revision, at, ids }: ReportQuery): Asked => ({
  query,
  revision,
  at,
  ids,
});

export async function findingsReport(reportQuery: ReportQuery): Promise<Report> {
  const lines = await reportQuery.runJob("linesOfFindings", askedIn(reportQuery));
  function* rows(): Generator<string[]> {
    for (const line of lines) yield line.split("\t");
  }
  return { columns: ["finding", "evidence"], rows: rows() };
}
