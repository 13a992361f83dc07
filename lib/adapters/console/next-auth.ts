import "server-only";
import { cookies, headers } from "next/headers";
import { userAgentFromString } from "next/server";
import type { NextAuthOptions, Profile } from "next-auth";
import Credentials from "next-auth/providers/credentials";
import type { OAuthConfig } from "next-auth/providers/oauth";
import type { Provider } from "@/db/schema/sign-in";
import { logFailure, logger } from "@/lib/base/log";
import { hashToken } from "@/lib/base/tokens";
import { mergeClaims } from "@/lib/features/identity/claims";
import type { ReceivedClaims } from "@/lib/features/identity/claims";
import { receiveClaims, SCOPE } from "@/lib/features/identity/code-flow";
import type { Checks } from "@/lib/features/identity/code-flow";
import { discoveryUrl, PROVIDER_TIMEOUT_MS } from "@/lib/features/identity/discovery";
import { withSecretDecrypted } from "@/lib/features/identity/provider-secret";
import { signInByNameOrEmail } from "@/lib/features/identity/name-or-email";
import { activateOnlyRole } from "@/lib/features/identity/only-role";
import { noteBrowser } from "@/lib/features/identity/own-sessions";
import { findSession, signOut } from "@/lib/features/identity/sessions";
import type { SignInResult } from "@/lib/features/identity/sessions";
import { signInByProvider } from "@/lib/features/identity/single-sign-on";
import { readInstallation } from "@/lib/store/installation";
import { SESSION_HOURS } from "@/lib/store/session-limits";
import { ADDRESS_HEADER, shared } from "./shared";

const LINK_COOKIE = "rolebook.link";

/**
 * Stores a one-time link's token in a cookie during the visit to the provider. Null clears a
 * leftover token.
 */
export async function rememberLink(token: string | null): Promise<void> {
  const secure = process.env.NEXTAUTH_URL?.startsWith("https:");
  const flags = { httpOnly: true, sameSite: "lax", secure, path: "/api/auth" } as const;
  (await cookies()).set(LINK_COOKIE, token ?? "", { ...flags, maxAge: token ? 600 : 0 });
}

function logRefusal(details: {
  method: "password" | "sso";
  code: string;
  cause?: string;
  userInfo?: string;
}): void {
  logger.warn(details, "A sign-in was refused");
}

/** These are logged without the user name, since people sometimes type their password there. */
const PASSWORD_CAUSES = {
  wrong: "The name and password match no enabled account that may use a password now.",
  throttled: "There have been too many attempts for this name, or from this address.",
};

async function prepareSession(token: string): Promise<void> {
  const { store } = shared();
  const { browser, os } = userAgentFromString((await headers()).get("user-agent") ?? undefined);
  await noteBrowser(store, token, [browser.name, os.name].filter(Boolean).join(" on "));
  await activateOnlyRole(store, token);
}

const byPassword = Credentials({
  credentials: { name: {}, password: {} },
  async authorize(typed, request): Promise<{ id: string }> {
    const attempt = {
      name: String(typed?.name ?? ""),
      address: String(request.headers?.[ADDRESS_HEADER]),
    };
    let result: SignInResult;
    try {
      const { store } = shared();
      result = await signInByNameOrEmail(store, attempt, String(typed?.password ?? ""));
      if ("token" in result) await prepareSession(result.token);
    } catch (error) {
      logFailure("A sign-in failed", error);
      // next-auth sends the message to the browser, so the cause stays in the log.
      throw new Error("unavailable", { cause: error });
    }
    if ("token" in result) return { id: result.token };
    logRefusal({
      method: "password",
      code: result.refused,
      cause: PASSWORD_CAUSES[result.refused],
    });
    throw new Error(result.refused);
  },
});

/**
 * next-auth keeps the state, nonce and PKCE verifier. The code is redeemed here, because next-auth
 * would try only one way of sending the client secret.
 */
function byProvider(provider: Provider): OAuthConfig<ReceivedClaims> {
  let received: ReceivedClaims;
  return {
    id: "sso",
    type: "oauth",
    name: provider.name,
    clientId: provider.clientId,
    wellKnown: discoveryUrl(provider.issuer),
    authorization: { params: { scope: SCOPE } },
    checks: ["pkce", "state", "nonce"],
    httpOptions: { timeout: PROVIDER_TIMEOUT_MS },
    token: {
      async request({ client, params, checks }): Promise<{ tokens: Record<string, never> }> {
        const decrypted = withSecretDecrypted(shared().store.secretKeys, provider);
        received = await receiveClaims(decrypted, client.issuer.metadata, params, checks as Checks);
        return { tokens: {} };
      },
    },
    userinfo: { request: () => received as Profile },
    profile: ({ idToken }) => ({ id: idToken.sub }),
  };
}

async function enterByProvider(
  received: ReceivedClaims,
): Promise<{ token: string } | { refused: string }> {
  const linkToken = (await cookies()).get(LINK_COOKIE)?.value;
  await rememberLink(null);
  try {
    const result = await signInByProvider(shared().store, mergeClaims(received), linkToken);
    if ("refused" in result)
      logRefusal({
        method: "sso",
        code: result.refused,
        cause: result.cause,
        userInfo: received.userInfoFailure,
      });
    else await prepareSession(result.token);
    return result;
  } catch (error) {
    logFailure("A sign-in failed", error);
    return { refused: "unavailable" };
  }
}

/**
 * Built for each request, because the provider can change while the server runs. The encrypted
 * cookie holds only a session row's token, as `sub`; everything else comes from the database.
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
        const result = await enterByProvider(profile as ReceivedClaims);
        return "refused" in result
          ? `/sign-in?error=${result.refused}`
          : Boolean((opened = result.token));
      },
      // At sign-in, `token.sub` is chosen by the provider, so it must never be used as a session's
      // token.
      jwt: ({ token, account }) => ({ sub: account ? opened : token.sub }),
    },
    events: {
      async signOut({ token }): Promise<void> {
        const session = token?.sub ? await findSession(store, hashToken(token.sub)) : null;
        if (session) await signOut(session.caller ?? session);
      },
    },
    // next-auth's own logger prints whole errors, which contain tokens.
    logger: {
      error(code, details): void {
        const { error, error_description: description } =
          details instanceof Error ? { error: details, error_description: undefined } : details;
        logger.warn({ code, cause: error?.message, description }, "A sign-in failed");
      },
      warn: (code) => logger.warn({ code }, "next-auth gave a warning"),
    },
  };
}
