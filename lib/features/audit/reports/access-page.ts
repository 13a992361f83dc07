import type { Ref, User } from "@/lib/engine/model/types";
import { viewAccess } from "@/lib/features/policy/users";
import type { AccessView } from "@/lib/features/policy/users";
import { pageOfStream } from "@/lib/features/views/paging";
import type { Page, PolicyAt, Query } from "@/lib/features/views/paging";
import { accessRows, modesOf } from "./access";
import type { AccessFilter } from "./access";

export interface AccessReportRow extends AccessView {
  readonly user: User;
  /** Null for everywhere. */
  readonly unit: Ref | null;
  /** The modes on the object in the filter. Empty if the filter has no object. */
  readonly modes: readonly string[];
}

export async function pageOfAccessReport(
  snapshot: PolicyAt,
  filter: AccessFilter,
  query: Query,
): Promise<Page<AccessReportRow>> {
  const page = await pageOfStream(accessRows(snapshot.policy, snapshot.at, filter), query);
  const rows = page.rows.map((row) => ({
    user: row.user,
    unit: row.unit,
    modes: filter.object === undefined ? [] : modesOf(row, filter.object),
    ...viewAccess(snapshot, row.transaction.id, row.grants),
  }));
  return { ...page, rows };
}
