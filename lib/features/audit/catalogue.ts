import type { BuiltInTransaction } from "@/lib/engine/model/built-ins";
import { DAY } from "@/lib/engine/model/instants";
import type { Instant } from "@/lib/engine/model/types";
import { refuse } from "@/lib/engine/model/refusal";
import { findingsReport } from "./least-privilege/findings";
import { evidenceReport } from "@/lib/features/reviews/evidence";
import { TRAIL_GROUPS, trailReport } from "./trail/browse";
import type { TrailFilter } from "./trail/browse";
import { toId } from "@/lib/features/views/paging";
import type { Query } from "@/lib/features/views/paging";
import { accessReport } from "./reports/access";
import type { AccessFilter } from "./reports/access";
import { decisionsReport } from "./reports/decisions";
import type { DecisionFilter } from "./reports/decisions";
import { differencesReport } from "./reports/differences";
import { holdersReport } from "./reports/holders";
import type { Report } from "@/lib/features/views/report";
import type { Scene } from "./reports/report-query";
import { dynamicConflictsReport, exceptionsReport } from "./reports/separation";
import { violationsReport } from "./reports/violations";
import type { ViolationFilter } from "./reports/violations";

const USUAL_PERIOD_MS = 30 * DAY;

function shown({ show }: Query, choices: readonly string[]): string | undefined {
  if (!show || show === "all") return undefined;
  return choices.includes(show)
    ? show
    : refuse("invalid", `The address can show all, or one of ${choices.join(", ")}.`);
}

export const accessFilter = ({ ids, query }: Scene): AccessFilter => ({
  user: ids.user,
  transaction: ids.transaction,
  object: query.object || undefined,
  mode: query.mode || undefined,
});

export const violationFilter = ({ ids, query }: Scene): ViolationFilter => ({
  user: ids.user,
  rule: ids.rule,
  role: ids.role,
  status: shown(query, ["monitored", "excepted", "lapsed"]),
});

export const trailFilter = ({ ids, query, from, to }: Scene): TrailFilter => ({
  subjects: [ids.user, ids.role, ids.transaction, ids.rule].flatMap((id) => id ?? []),
  actor: ids.actor,
  group: shown(query, TRAIL_GROUPS),
  from,
  to,
});

export function decisionFilter({ ids, query, from, to }: Scene): DecisionFilter {
  const outcome = shown(query, ["allowed", "denied"]);
  const allowed = outcome === undefined ? undefined : outcome === "allowed";
  return { user: ids.user, transaction: ids.transaction, allowed, search: query.q, from, to };
}

export function periodOf({ from, to, at }: Scene): [from: Instant, to: Instant] {
  return [from ?? (to ?? at) - USUAL_PERIOD_MS, to ?? Math.max(at, from ?? at)];
}

/** Every report that can be downloaded, by its file's name. */
export const REPORTS = {
  access: (scene) => accessReport(scene.policy, scene.at, accessFilter(scene)),
  holders: ({ policy, at, ids }) => holdersReport(policy, at, ids),
  violations: (scene) => violationsReport(scene.policy, scene.at, violationFilter(scene)),
  exceptions: ({ policy, at, ids }) => exceptionsReport(policy, at, ids),
  "dynamic-conflicts": ({ store, policy, at, ids }) => dynamicConflictsReport(store.db, policy, at, ids),
  changes: (scene) => differencesReport(scene.store, ...periodOf(scene), scene.ids),
  "least-privilege": findingsReport,
  decisions: (scene) => decisionsReport(scene.store.db, scene.policy, decisionFilter(scene)),
  trail: (scene) => trailReport(scene.store.db, trailFilter(scene)),
  evidence: ({ store, query }) => evidenceReport(store, toId(query.review) ?? 0),
} satisfies Record<string, (scene: Scene) => Report | Promise<Report>>;

export type ReportName = keyof typeof REPORTS;

export function neededFor(report: string): BuiltInTransaction {
  return report === "trail" || report === "decisions" ? "rolebook:read-trail" : "rolebook:read-reports";
}
