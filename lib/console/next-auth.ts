import "server-only";
import type { NextAuthOptions } from "next-auth";
import Credentials from "next-auth/providers/credentials";
import type { OAuthConfig } from "next-auth/providers/oauth";
import { cookies } from "next/headers";
import { SESSION_HOURS } from "../auth/limits";
import { discoveryUrl } from "../auth/provider";
import type { Provider } from "../auth/provider";
import { findCaller, signIn, signOut } from "../auth/sessions";
import type { SignInResult } from "../auth/sessions";
import { signInByProvider } from "../auth/single-sign-on";
import type { Claims } from "../auth/match-account";
import { logFailure, logger } from "../server/log";
import { ADDRESS_HEADER, shared } from "../server/shared";
import { readInstallation } from "../store/installation";

const LINK_COOKIE = "rolebook.link";

/** Carries a one-time link's token to the provider and back. Null forgets one that was left behind. */
export async function rememberLink(token: string | null): Promise<void> {
  const secure = process.env.NEXTAUTH_URL?.startsWith("https:");
  const flags = { httpOnly: true, sameSite: "lax", secure, path: "/api/auth" } as const;
  (await cookies()).set(LINK_COOKIE, token ?? "", { ...flags, maxAge: token ? 600 : 0 });
}

const byPassword = Credentials({
  credentials: { name: {}, password: {} },
  async authorize(typed, request): Promise<{ id: string }> {
    const attempt = { name: String(typed?.name ?? ""), address: String(request.headers?.[ADDRESS_HEADER]) };
    let result: SignInResult;
    try {
      result = await signIn(shared().store, attempt, String(typed?.password ?? ""));
    } catch (error) {
      logFailure("A sign-in failed", error);
      // next-auth sends the message to the browser, so the cause stays in the log.
      throw new Error("unavailable", { cause: error });
    }
    if ("refused" in result) throw new Error(result.refused);
    return { id: result.token };
  },
});

function byProvider({ name, issuer, clientId, clientSecret }: Provider): OAuthConfig<Claims> {
  return {
    id: "sso",
    type: "oauth",
    name,
    clientId,
    clientSecret,
    wellKnown: discoveryUrl(issuer),
    authorization: { params: { scope: "openid email profile" } },
    idToken: true,
    checks: ["pkce", "state", "nonce"],
    httpOptions: { timeout: 10_000 },
    userinfo: {
      // Some providers keep the address out of the ID token. It and its verification must come from one source.
      async request({ tokens, client }): Promise<Claims> {
        const set = tokens as Parameters<typeof client.userinfo>[0] & { claims(): Claims };
        const claims = set.claims();
        if (claims.email !== undefined || !client.issuer.metadata.userinfo_endpoint) return claims;
        const { email, email_verified } = await client.userinfo(set);
        return { ...claims, email, email_verified };
      },
    },
    profile: ({ sub }) => ({ id: sub }),
  };
}

/**
 * For one request, as the provider can be changed while the server runs. The sealed cookie holds the token of a
 * session row, as `sub`, and nothing else: the database decides the rest.
 */
export async function authOptions(): Promise<NextAuthOptions> {
  const store = shared().store;
  const { provider } = await readInstallation(store.db);
  let opened: string | undefined;
  return {
    session: { strategy: "jwt", maxAge: SESSION_HOURS * 3600 },
    pages: { signIn: "/sign-in", error: "/sign-in" },
    providers: provider ? [byPassword, byProvider(provider)] : [byPassword],
    callbacks: {
      async signIn({ user, account, profile }): Promise<boolean | string> {
        if (account?.provider !== "sso") return Boolean((opened = user.id));
        const linkToken = (await cookies()).get(LINK_COOKIE)?.value;
        await rememberLink(null);
        const result = await signInByProvider(store, profile as Claims, linkToken).catch((error: unknown) => {
          logFailure("A sign-in failed", error);
          return { refused: "unavailable" };
        });
        return "refused" in result ? `/sign-in?error=${result.refused}` : Boolean((opened = result.token));
      },
      // A new sign-in's own `sub` is the provider's to choose, and must never be taken for a session's token.
      jwt: ({ token, account }) => ({ sub: account ? opened : token.sub }),
    },
    events: {
      async signOut({ token }): Promise<void> {
        const caller = token?.sub ? await findCaller(store, token.sub) : null;
        if (caller) await signOut(caller);
      },
    },
    // Its own logger prints whole errors, with the tokens in them.
    logger: {
      error: (code, details) =>
        logger.warn({ code, cause: (details instanceof Error ? details : details.error)?.message }, "A sign-in failed"),
      warn: (code) => logger.warn({ code }, "next-auth warns"),
    },
  };
}
