import type { User } from "../engine/model";
import { accessRows } from "../reports/access";
import type { AccessFilter } from "../reports/access";
import { PAGE_SIZE, toId } from "./paging";
import type { Moment, Page } from "./paging";
import { viewAccess } from "./users";
import type { AccessView } from "./users";

export interface AccessReportRow extends AccessView {
  readonly user: User;
}

/** Each page costs those before it. Past this, the filters and the download serve better. */
const LAST_PAGE = 2000;

export function pageOfAccessReport(
  moment: Moment,
  filter: AccessFilter,
  wanted: string | undefined,
): Page<AccessReportRow> {
  const number = Math.min(toId(wanted) ?? 1, LAST_PAGE);
  const start = (number - 1) * PAGE_SIZE;
  const rows: AccessReportRow[] = [];
  let seen = 0;
  for (const { user, transaction, grants } of accessRows(moment.policy, moment.at, filter)) {
    if (rows.length === PAGE_SIZE) return { rows, number, first: start + 1, hasNext: number < LAST_PAGE, total: null };
    if (seen++ >= start) rows.push({ user, ...viewAccess(moment, transaction.id, grants) });
  }
  if (rows.length === 0 && seen > 0) return pageOfAccessReport(moment, filter, String(Math.ceil(seen / PAGE_SIZE)));
  return { rows, number, first: start + 1, hasNext: false, total: seen };
}
