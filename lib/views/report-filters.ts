import type { AccessFilter } from "../reports/access";
import type { ViolationFilter } from "../reports/violations";
import { toId } from "./paging";
import type { Query } from "./paging";

// A report's page and its download read the same address, so they hold the same rows.

export function accessFilter(query: Query): AccessFilter {
  return { user: toId(query.user), transaction: toId(query.transaction) };
}

export function violationFilter(query: Query): ViolationFilter {
  return { user: toId(query.user), rule: toId(query.rule), status: query.show };
}
