import { reportDownload } from "@/lib/adapters/console/reports";
import { neededFor } from "@/lib/features/audit/report-catalogue";

export const GET = reportDownload(neededFor);
