import type { Ref, User } from "@/lib/engine/model/types";
import { viewAccess } from "@/lib/features/policy/users";
import type { AccessView } from "@/lib/features/policy/users";
import { pageOfStream } from "@/lib/features/views/paging";
import type { Page, PolicyAt, Query } from "@/lib/features/views/paging";
import { accessRows, modesOf } from "./access";
import type { AccessFilter, AccessRow } from "./access";
import type { Given } from "./access-givers";

export interface AccessReportRow extends AccessView {
  readonly user: User;
  /** Null for everywhere. */
  readonly unit: Ref | null;
  /** The modes on the object in the filter. Empty if the filter has no object. */
  readonly modes: readonly string[];
  /** Empty unless they were asked for. */
  readonly givers: readonly Given[];
}

export async function pageOfAccessReport(
  snapshot: PolicyAt,
  filter: AccessFilter,
  query: Query,
  giversOf?: (rows: readonly AccessRow[]) => Promise<Given[][]>,
): Promise<Page<AccessReportRow>> {
  const page = await pageOfStream(accessRows(snapshot.policy, snapshot.at, filter), query);
  const givers = await giversOf?.(page.rows);
  const rows = page.rows.map((row, i) => ({
    givers: givers?.[i] ?? [],
    user: row.user,
    unit: row.unit,
    modes: filter.object === undefined ? [] : modesOf(row, filter.object),
    ...viewAccess(snapshot, row.transaction.id, row.grants),
  }));
  return { ...page, rows };
}
