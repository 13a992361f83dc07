import { keyOf } from "../engine/facts";
import { refuse } from "../engine/refusal";
import { toId } from "../views/paging";
import type { Query } from "../views/paging";
import type { Report } from "../reports/report";
import type { Scene } from "../reports/scene";
import { changesBetween, versionAt } from "../trail/read";
import type { Finding } from "./finding";
import { duplicateRoles, emptyRoles, redundantLinks, selfGranted } from "./untidy";
import type { Examined } from "./untidy";
import { dormantAccounts, smallerRoles, unusedAllocations, unusedAssignments } from "./unused";
import type { Observed } from "./unused";
import { readUsage } from "./usage";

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

const USUAL_DAYS = 30;

export function kindOf({ show = "" }: Query): Kind {
  return (Object.hasOwn(FINDING_KINDS, show) ? FINDING_KINDS[show] : FINDING_KINDS.assignments) as Kind;
}

export interface Findings {
  readonly findings: Iterable<Finding>;
  /** For those from the log: the span, and how many transactions were watched through it. */
  readonly basis: { readonly days: number; readonly watched: number } | null;
}

export async function findingsOf({ store, query, policy, at, ids }: Scene): Promise<Findings> {
  if (query.at) refuse("invalid", "Least privilege is judged only as of now.");
  const kind = kindOf(query);
  const users = policy.users.sorted().filter(({ id, enabled }) => enabled && id === (ids.user ?? id));
  if ("fromPolicy" in kind) return { findings: kind.fromPolicy({ policy, at, users }), basis: null };
  const usage = await readUsage(store.db, Math.min(toId(query.days) ?? USUAL_DAYS, 9999), at);
  const basis = { days: usage.days, watched: [...usage.watched].filter((id) => policy.transactions.find(id)).length };
  if (basis.watched === 0) return { findings: [], basis };
  const then = await versionAt(store, usage.since);
  const effects = (await changesBetween(store.db, then.revision, at)).flatMap((change) => change.effects);
  const altered = new Set(
    effects.filter((effect) => effect.kind !== "user" || effect.after?.enabled === false).map(keyOf),
  );
  return { findings: kind.fromLog({ policy, then: then.policy, altered, at, usage, users }), basis };
}

export async function findingsReport(scene: Scene): Promise<Report> {
  const { findings } = await findingsOf(scene);
  function* rows(): Generator<Finding["what"][]> {
    for (const { what, evidence } of findings) yield [what, evidence];
  }
  return { columns: ["finding", "evidence"], rows: rows() };
}
