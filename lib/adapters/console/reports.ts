import "server-only";
import type { NextRequest } from "next/server";
import type { BuiltInTransaction } from "@/lib/engine/model/built-ins";
import { refuse } from "@/lib/engine/model/refusal";
import { withFullNameColumn } from "@/lib/features/views/full-names";
import { REPORTS } from "@/lib/features/audit/report-catalogue";
import type { ReportName } from "@/lib/features/audit/report-catalogue";
import { REPORT_FORMATS, reportFile } from "@/lib/features/audit/reports/files";
import { parseReportQuery } from "@/lib/features/audit/reports/report-query";
import type { ReportQuery } from "@/lib/features/audit/reports/report-query";
import type { Query } from "@/lib/features/views/paging";
import { stamped } from "@/lib/features/views/report";
import { unitsOf } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { download } from "./download";
import { shared } from "./shared";

/** A report that is read under `rolebook:read-unit` is limited to the caller's units. */
export function reportQueryFor(
  caller: Caller,
  needs: BuiltInTransaction,
  query: Query,
): Promise<ReportQuery> {
  const units = needs === "rolebook:read-unit" ? unitsOf(caller, needs) : undefined;
  return parseReportQuery(shared(), query, units);
}

/** The handler of a route that ends in a report's file name, such as "access.csv". */
export function reportDownload(neededFor: (report: string) => BuiltInTransaction) {
  return async (
    { nextUrl }: NextRequest,
    { params }: { params: Promise<{ file: string }> },
  ): Promise<Response> => {
    const [name = "", ending] = (await params).file.split(".");
    const needs = neededFor(name);
    return download(needs, async (caller) => {
      const extension = REPORT_FORMATS.find((format) => format === ending);
      if (!extension || !Object.hasOwn(REPORTS, name))
        return refuse("not-found", "There is no such report.");
      const reportQuery = await reportQueryFor(
        caller,
        needs,
        Object.fromEntries(nextUrl.searchParams),
      );
      const { policy, revision, at } = reportQuery;
      const report = stamped(await REPORTS[name as ReportName](reportQuery), revision, at);
      return {
        name,
        extension,
        stamp: { revision, at },
        content: reportFile(withFullNameColumn(policy, report), extension),
      };
    });
  };
}
