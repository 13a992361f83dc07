import type { NextRequest } from "next/server";
import { jsonRoute } from "@/lib/adapters/console/json-route";
import { searchEverything } from "@/lib/features/search/search";

export function GET({ nextUrl }: NextRequest): Promise<Response> {
  return jsonRoute((caller) => searchEverything(caller, nextUrl.searchParams.get("q") ?? ""));
}
