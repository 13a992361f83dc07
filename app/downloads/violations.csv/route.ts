import type { NextRequest } from "next/server";
import { asCsv, download } from "@/lib/console/download";
import { violationsReport } from "@/lib/reports/violations";
import { violationFilter } from "@/lib/views/report-filters";

export function GET({ nextUrl }: NextRequest): Promise<Response> {
  return download("rolebook:read-reports", ({ policy, at }) =>
    asCsv("violations", violationsReport(policy, at, violationFilter(Object.fromEntries(nextUrl.searchParams)))),
  );
}
