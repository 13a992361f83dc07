import "server-only";
import { cookies } from "next/headers";
import { redirect } from "next/navigation";
import type { NextRequest } from "next/server";
import { getToken } from "next-auth/jwt";
import { cache } from "react";
import { hashToken } from "@/lib/base/tokens";
import type { BuiltInTransaction } from "@/lib/engine/model/built-ins";
import { refuse } from "@/lib/engine/model/refusal";
import { findSession } from "@/lib/features/identity/sessions";
import type { OpenSession } from "@/lib/features/identity/sessions";
import { authorize, may } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { SESSION_ENDED } from "@/lib/store/console-session";
import { shared } from "./shared";
import { viewerOf } from "./viewer";
import type { Viewer } from "./viewer";

/** Looked up once for each request. It may still be signing in. */
export const currentSession = cache(async (): Promise<OpenSession | null> => {
  const request = { cookies: await cookies(), headers: new Headers() } as unknown as NextRequest;
  const token = await getToken({ req: request });
  return token?.sub ? findSession(shared().store, hashToken(token.sub)) : null;
});

/** Null also for a session that has yet to give or add a second factor. */
export async function currentCaller(): Promise<Caller | null> {
  return (await currentSession())?.caller ?? null;
}

/** Adds the console's address from the settings, which passkeys are tied to. */
export function atConsole<Session>(session: Session): Session & { readonly url: string } {
  return { ...session, url: String(process.env.NEXTAUTH_URL) };
}

/** Only for the actions that give or add a second factor. All others use `requireCaller`. */
export async function requireSession(): Promise<OpenSession & { readonly url: string }> {
  return atConsole((await currentSession()) ?? refuse("forbidden", SESSION_ENDED));
}

export { may };

/**
 * For server actions and downloads. Refuses unless the caller is signed in and allowed the
 * transaction.
 */
export async function requireCaller(transaction?: BuiltInTransaction): Promise<Caller> {
  const caller =
    (await requireSession()).caller ??
    refuse("forbidden", "Finish signing in with a second factor first. Reload the page.");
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
