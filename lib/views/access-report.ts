import type { User } from "../engine/model";
import { accessRows, modesOf } from "../reports/access";
import type { AccessFilter } from "../reports/access";
import { pageOfEndless } from "./paging";
import type { Moment, Page, Query } from "./paging";
import { viewAccess } from "./users";
import type { AccessView } from "./users";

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
