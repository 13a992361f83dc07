import type { NextRequest } from "next/server";
import { asCsv, download } from "@/lib/console/download";
import { accessReport } from "@/lib/reports/access";
import { accessFilter } from "@/lib/views/report-filters";

export function GET({ nextUrl }: NextRequest): Promise<Response> {
  return download("rolebook:read-reports", ({ policy, at }) =>
    asCsv("access", accessReport(policy, at, accessFilter(Object.fromEntries(nextUrl.searchParams)))),
  );
}
