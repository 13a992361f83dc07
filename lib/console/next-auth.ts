import "server-only";
import type { NextAuthOptions } from "next-auth";
import Credentials from "next-auth/providers/credentials";
import { causeOf } from "../../db/connection";
import { SESSION_HOURS } from "../auth/limits";
import { findCaller, signIn, signOut } from "../auth/sessions";
import type { SignInResult } from "../auth/sessions";
import { ADDRESS_HEADER, sharedStore } from "../server/shared-store";

/** The sealed cookie holds the token of a session row, as `sub`, and nothing else: the database decides the rest. */
export const authOptions: NextAuthOptions = {
  session: { strategy: "jwt", maxAge: SESSION_HOURS * 3600 },
  pages: { signIn: "/sign-in", error: "/sign-in" },
  providers: [
    Credentials({
      credentials: { name: {}, password: {} },
      async authorize(typed, request): Promise<{ id: string }> {
        const attempt = { name: String(typed?.name ?? ""), address: String(request.headers?.[ADDRESS_HEADER]) };
        let result: SignInResult;
        try {
          result = await signIn(sharedStore(), attempt, String(typed?.password ?? ""));
        } catch (error) {
          console.error(causeOf(error));
          // next-auth sends the message to the browser, so the cause stays in the log.
          throw new Error("unavailable", { cause: error });
        }
        if ("refused" in result) throw new Error(result.refused);
        return { id: result.token };
      },
    }),
  ],
  callbacks: { jwt: ({ token }) => ({ sub: token.sub }) },
  events: {
    async signOut({ token }): Promise<void> {
      const caller = token?.sub ? await findCaller(sharedStore(), token.sub) : null;
      if (caller) await signOut(caller);
    },
  },
};
