import { jsonRoute } from "@/lib/adapters/console/json-route";
import { readerZone } from "@/lib/adapters/console/zone";
import { readChart } from "@/lib/features/home/charts";

export function GET(
  _request: Request,
  { params }: { params: Promise<{ chart: string }> },
): Promise<Response> {
  return jsonRoute(async (caller) => readChart(caller, (await params).chart, await readerZone()));
}
