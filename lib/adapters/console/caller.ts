import "server-only";
import { cookies } from "next/headers";
import { redirect } from "next/navigation";
import type { NextRequest } from "next/server";
import { getToken } from "next-auth/jwt";
import { cache } from "react";
import type { BuiltInTransaction } from "@/lib/engine/model/built-ins";
import { refuse } from "@/lib/engine/model/refusal";
import { findCaller } from "@/lib/features/identity/sessions";
import { authorize, may } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { shared } from "./shared";
import { viewerOf } from "./viewer";
import type { Viewer } from "./viewer";

/** Looked up once for each request. */
export const currentCaller = cache(async (): Promise<Caller | null> => {
  const request = { cookies: await cookies(), headers: new Headers() } as unknown as NextRequest;
  const token = await getToken({ req: request });
  return token?.sub ? findCaller(shared().store, token.sub) : null;
});

export { may };

/**
 * For server actions and downloads. Refuses unless the caller is signed in and allowed the
 * transaction.
 */
export async function requireCaller(transaction?: BuiltInTransaction): Promise<Caller> {
  const caller =
    (await currentCaller()) ?? refuse("forbidden", "Your session has ended. Sign in again.");
  if (transaction) authorize(caller.policy, caller.actor, transaction, caller.at);
  return caller;
}

/**
 * The caller of a page. Each page calls this itself, because a layout does not run again on
 * navigation.
 */
export async function pageCaller(transaction?: BuiltInTransaction): Promise<Caller> {
  const caller = (await currentCaller()) ?? redirect("/sign-in");
  if (transaction && caller.actor.roles.length === 0) redirect("/choose-role");
  if (transaction && !may(caller, transaction)) redirect("/not-allowed");
  return caller;
}

/** Cached, because both the layout and the page call it. */
export const currentViewer = cache(async (): Promise<Viewer> => viewerOf(await pageCaller()));
