import { reportDownload } from "@/lib/adapters/console/reports";

export const GET = reportDownload(() => "rolebook:read-unit");
