import { redirect } from "next/navigation";
import type { NextRequest } from "next/server";
import NextAuth from "next-auth";
import { pageCaller } from "@/lib/adapters/console/caller";
import { authOptions } from "@/lib/adapters/console/next-auth";
import { finishTestSignIn, isTestCallback } from "@/lib/features/identity/test-sign-in";

async function handler(
  request: NextRequest,
  context: { params: Promise<{ nextauth: string[] }> },
): Promise<Response> {
  // A test sign-in returns here too, since only one redirect URI is registered with the provider.
  const callback = Object.fromEntries(request.nextUrl.searchParams);
  if (isTestCallback(callback)) {
    await finishTestSignIn(await pageCaller("rolebook:manage-settings"), callback);
    redirect("/settings/test-sign-in");
  }
  return NextAuth(request, context, await authOptions()) as Promise<Response>;
}

export { handler as GET, handler as POST };
