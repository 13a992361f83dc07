import "server-only";
import { cookies } from "next/headers";

const COOKIE = "rolebook.page";
const SECONDS = 900;

/** Plain segments only, so that it can't name another site. */
const isPage = (path: string): boolean => /^(\/[\w-]+)+$/.test(path);

export function pageOrHome(path: string): string {
  return isPage(path) ? path : "/";
}

/** The page that a link in a message was for, if the visitor had to sign in first. */
export async function wantedPage(): Promise<string | undefined> {
  const path = (await cookies()).get(COOKIE)?.value;
  return path ? pageOrHome(path) : undefined;
}

/** Null forgets it. */
export async function rememberWantedPage(path: string | null): Promise<void> {
  const secure = process.env.NEXTAUTH_URL?.startsWith("https:");
  const flags = { httpOnly: true, sameSite: "lax", secure, path: "/" } as const;
  (await cookies()).set(COOKIE, path ?? "", { ...flags, maxAge: path ? SECONDS : 0 });
}
