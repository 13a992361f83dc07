import type { User } from "@/lib/engine/model/types";
import { accessRows, modesOf } from "./access";
import type { AccessFilter } from "./access";
import { pageOfEndless } from "@/lib/features/views/paging";
import type { Moment, Page, Query } from "@/lib/features/views/paging";
import { viewAccess } from "@/lib/features/policy/users";
import type { AccessView } from "@/lib/features/policy/users";

export interface AccessReportRow extends AccessView {
  readonly user: User;
  /** On the object asked about, if one was. */
  readonly modes: readonly string[];
}

export async function pageOfAccessReport(
  moment: Moment,
  filter: AccessFilter,
  query: Query,
): Promise<Page<AccessReportRow>> {
  const page = await pageOfEndless(accessRows(moment.policy, moment.at, filter), query);
  const rows = page.rows.map((row) => ({
    user: row.user,
    modes: filter.object === undefined ? [] : modesOf(row, filter.object),
    ...viewAccess(moment, row.transaction.id, row.grants),
  }));
  return { ...page, rows };
}
