import "server-only";
import { isRefusal } from "@/lib/engine/model/refusal";
import type { Caller } from "@/lib/store/caller";
import { refusedFor } from "./action";
import { currentCaller } from "./caller";
import type { Result } from "./result";

const STATUSES: Partial<Record<string, number>> = { forbidden: 403, "not-found": 404 };

function respond(result: Result<unknown>, status: number): Response {
  return Response.json(result, { status, headers: { "cache-control": "no-store" } });
}

/**
 * Answers a GET with a `Result`, for reads that must not queue behind a page's server actions.
 * `read` decides what the signed-in caller may see.
 */
export async function jsonRoute(read: (caller: Caller) => Promise<unknown>): Promise<Response> {
  const caller = await currentCaller();
  if (!caller) {
    const message = "Your session has ended. Sign in again.";
    return respond(refusedFor([{ code: "forbidden", message }]), 401);
  }
  try {
    return respond({ ok: true, value: await read(caller) }, 200);
  } catch (error) {
    if (!isRefusal(error)) throw error;
    return respond(refusedFor(error.problems), STATUSES[error.problems[0]?.code ?? ""] ?? 400);
  }
}
