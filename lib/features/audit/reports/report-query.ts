import { parseInstant } from "@/lib/engine/model/instants";
import { refuse } from "@/lib/engine/model/refusal";
import type { Id, Instant } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { toId } from "@/lib/features/views/paging";
import type { Query } from "@/lib/features/views/paging";
import type { Store } from "@/lib/store/store";
import { versionAt } from "@/lib/store/trail-past";
import { isWithin, limitTo } from "@/lib/features/views/unit-scope";
import type { UnitLimit } from "@/lib/features/views/unit-scope";

/**
 * A report's parameters. The page and the download parse the same URL, so they have the same rows.
 */
export interface ReportQuery {
  readonly store: Store;
  /** The least-privilege report takes seconds, so the server computes it in another process. */
  readonly runJob: (
    job: "linesOfFindings",
    findingsQuery: Pick<ReportQuery, "query" | "revision" | "at" | "ids">,
  ) => Promise<string[]>;
  readonly query: Query;
  /** The policy as of `at`, which is now unless the URL gives a time. */
  readonly policy: Policy;
  readonly revision: number;
  readonly at: Instant;
  readonly from: Instant | undefined;
  readonly to: Instant | undefined;
  readonly ids: Readonly<
    Record<"user" | "role" | "transaction" | "rule" | "unit" | "actor", Id | undefined>
  >;
  /** A hard limit, which no parameter can widen. A report that can't keep to it is refused. */
  readonly units: UnitLimit | undefined;
}

/**
 * Refuses an invalid filter, because ignoring it would show other rows than were asked for. With
 * `units`, reports show only what is held at those units or below: see `UnitLimit`.
 */
export async function parseReportQuery(
  { store, runJob }: Pick<ReportQuery, "store" | "runJob">,
  query: Query,
  units?: Iterable<Id>,
): Promise<ReportQuery> {
  const instant = (key: string): Instant | undefined =>
    query[key] ? parseInstant(query[key], "time") : undefined;
  const id = (key: string): Id | undefined =>
    query[key]
      ? (toId(query[key]) ?? refuse("invalid", `The parameter "${key}" is not a valid id.`))
      : undefined;
  const at = instant("at");
  const from = instant("from");
  const to = instant("to");
  if (from !== undefined && to !== undefined && to < from)
    refuse("invalid", "The period ends before it starts.");
  const ids = {
    user: id("user"),
    role: id("role"),
    transaction: id("transaction"),
    rule: id("rule"),
    unit: id("unit"),
    actor: id("actor"),
  };
  const current = await store.current();
  const limit = units && limitTo(current.policy, units);
  if (ids.unit !== undefined && !isWithin(limit, ids.unit))
    refuse("forbidden", "You can filter only by your own units.");
  const { policy, revision } = at === undefined ? current : await versionAt(store, at);
  return {
    store,
    runJob,
    query,
    policy,
    revision,
    at: at ?? Date.now(),
    from,
    to,
    ids,
    units: limit,
  };
}
