// A route and not an action, because a page's actions run one after another.
import { currentCaller, may } from "@/lib/adapters/console/caller";
import { shared } from "@/lib/adapters/console/shared";

export async function GET(): Promise<Response> {
  const caller = await currentCaller();
  if (!caller) return new Response("Sign in first.", { status: 401 });
  if (!may(caller, "rolebook:import-policy"))
    return new Response("Your active role does not allow imports.", { status: 403 });
  const progress = shared().jobProgress.get(caller.user.id) ?? null;
  return Response.json(progress, { headers: { "cache-control": "no-store" } });
}
