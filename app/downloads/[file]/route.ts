import type { NextRequest } from "next/server";
import { download } from "@/lib/adapters/console/download";
import { shared } from "@/lib/adapters/console/shared";
import { refuse } from "@/lib/engine/model/refusal";
import { neededFor, REPORTS } from "@/lib/features/audit/report-catalogue";
import type { ReportName } from "@/lib/features/audit/report-catalogue";
import { REPORT_FORMATS, reportFile } from "@/lib/features/audit/reports/files";
import { parseReportQuery } from "@/lib/features/audit/reports/report-query";
import { stamped } from "@/lib/features/views/report";

export async function GET(
  { nextUrl }: NextRequest,
  { params }: { params: Promise<{ file: string }> },
): Promise<Response> {
  const [name = "", ending] = (await params).file.split(".");
  return download(neededFor(name), async () => {
    const extension = REPORT_FORMATS.find((format) => format === ending);
    if (!extension || !Object.hasOwn(REPORTS, name))
      return refuse("not-found", "There is no such report.");
    const reportQuery = await parseReportQuery(shared(), Object.fromEntries(nextUrl.searchParams));
    const { revision, at } = reportQuery;
    const report = stamped(await REPORTS[name as ReportName](reportQuery), revision, at);
    return { name, extension, stamp: { revision, at }, content: reportFile(report, extension) };
  });
}
