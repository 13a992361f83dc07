// What people do with their own second factor. Each change needs fresh proof of who they are.
import type { PublicKeyCredentialCreationOptionsJSON } from "@simplewebauthn/server";
import { eq, sql } from "drizzle-orm";
import { z } from "zod";
import type { Queries } from "@/db/connection";
import { consoleSessions } from "@/db/schema/sign-in";
import { NO_KEY } from "@/lib/base/secret-keys";
import { refuse } from "@/lib/engine/model/refusal";
import type { Policy } from "@/lib/engine/state/policy";
import { offerAuthenticator } from "@/lib/features/second-factor/authenticator";
import type { AuthenticatorOffer } from "@/lib/features/second-factor/authenticator";
import { deleteFactor, factorsOf } from "@/lib/features/second-factor/factors";
import { RECENT_MINUTES } from "@/lib/features/second-factor/limits";
import { whyNoPasskeys } from "@/lib/features/second-factor/passkey-address";
import { offerPasskey } from "@/lib/features/second-factor/passkeys";
import { factorProofSchema, withFactor } from "@/lib/features/second-factor/proof";
import type { FactorProof, SessionAt } from "@/lib/features/second-factor/proof";
import { replaceRecoveryCodes } from "@/lib/features/second-factor/recovery-codes";
import { themselves, writeAtStage } from "@/lib/features/second-factor/session";
import type { SessionWork } from "@/lib/features/second-factor/session";
import { readSession, SESSION_ENDED, stageOf } from "@/lib/store/console-session";
import type { SessionRow } from "@/lib/store/console-session";
import { readInstallation } from "@/lib/store/installation";
import { onlyRow } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { namedIn } from "@/lib/store/trail-events";
import { isPasswordInUse, storedHash } from "./passwords";
import { checkOwnPassword } from "./sessions";

/** Someone who has no factor yet gives their password, or relies on a recent sign-in. */
export const proofSchema = z.discriminatedUnion("kind", [
  ...factorProofSchema.options,
  z.strictObject({ kind: z.literal("password"), password: z.string() }),
  z.strictObject({ kind: z.literal("sign-in") }),
]);
export type Proof = z.infer<typeof proofSchema>;

type ProofNeeded = "factor" | "password" | "sign-in" | "new-sign-in";

/** A sign-in counts only while it is being finished, or where there is no password to ask for. */
async function proofNeeded(db: Queries, policy: Policy, row: SessionRow): Promise<ProofNeeded> {
  if (row.hasFactor) return "factor";
  const isRecent = row.secondsSinceSignIn < RECENT_MINUTES * 60;
  if (isRecent && stageOf(policy, row) === "add-factor") return "sign-in";
  if ((await storedHash(db, row.user)) && (await isPasswordInUse(db, row.user))) return "password";
  return isRecent ? "sign-in" : "new-sign-in";
}

const ASKS: Record<ProofNeeded, string> = {
  factor: "Confirm this with your second factor.",
  password: "Confirm this with your password. Reload the page if you are not asked for it.",
  "sign-in": "Reload the page, and try again.",
  "new-sign-in": "Your sign-in is too old for this. Sign in again first.",
};

async function withFreshProof<Result>(
  session: SessionAt,
  proof: Proof,
  work: SessionWork<Result>,
): Promise<Result> {
  if (proof.kind !== "password" && proof.kind !== "sign-in")
    return withFactor(session, "signed-in", proof, work);
  if (proof.kind === "password") await checkOwnPassword(session, proof.password);
  return writeAtStage(session, ["add-factor", "signed-in"], async (write, row) => {
    const needed = await proofNeeded(write.tx, write.policy, row);
    if (needed !== proof.kind && needed !== "sign-in") refuse("forbidden", ASKS[needed]);
    return work(write, row);
  });
}

/** What a screen needs in order to ask for proof, or to offer a new factor. */
export interface FactorChoices {
  readonly needs: ProofNeeded;
  readonly hasPasskey: boolean;
  readonly hasAuthenticator: boolean;
  readonly whyNoPasskeys: string | null;
  readonly whyNoAuthenticator: string | null;
  readonly url: string;
}

export async function factorChoices(session: SessionAt): Promise<FactorChoices> {
  const { store, user, sessionKey, url } = session;
  const row = (await readSession(store.db, sessionKey)) ?? refuse("forbidden", SESSION_ENDED);
  const kinds = (await factorsOf(store.db, user.id)).map(({ kind }) => kind);
  return {
    needs: await proofNeeded(store.db, (await store.current()).policy, row),
    hasPasskey: kinds.includes("passkey"),
    hasAuthenticator: kinds.includes("authenticator"),
    whyNoPasskeys: whyNoPasskeys(url),
    whyNoAuthenticator: store.secretKeys.canEncrypt ? null : NO_KEY,
    url,
  };
}

/** The second step of a sign-in. */
export function finishSignIn(session: SessionAt, proof: FactorProof): Promise<void> {
  const { user, sessionKey } = session;
  return withFactor(session, "give-factor", proof, async (write) => {
    const { issuer } = onlyRow(
      await write.tx
        .update(consoleSessions)
        .set({ hasGivenFactor: true, seenAt: sql`now()` })
        .where(eq(consoleSessions.tokenHash, sessionKey))
        .returning({ issuer: consoleSessions.issuer }),
    );
    const { provider } = await readInstallation(write.tx);
    await appendEvent(write, themselves(user.id), {
      kind: "signed-in",
      user: namedIn(write.policy.users, user.id),
      provider: issuer === null ? null : { name: provider?.name ?? issuer, issuer },
      secondFactor: proof.kind,
    });
  });
}

export function beginAuthenticator(session: SessionAt, proof: Proof): Promise<AuthenticatorOffer> {
  return withFreshProof(session, proof, (write) => offerAuthenticator(write, session));
}

export function beginPasskey(
  session: SessionAt,
  proof: Proof,
): Promise<PublicKeyCredentialCreationOptionsJSON> {
  return withFreshProof(session, proof, (write) => offerPasskey(write, session, session.url));
}

export function removeFactor(session: SessionAt, id: number, proof: FactorProof): Promise<void> {
  return withFactor(session, "signed-in", proof, (write) => deleteFactor(write, session, id));
}

export function renewRecoveryCodes(session: SessionAt, proof: FactorProof): Promise<string[]> {
  const { id } = session.user;
  return withFactor(session, "signed-in", proof, async (write) => {
    const user = namedIn(write.policy.users, id);
    await appendEvent(write, themselves(id), { kind: "recovery-codes-renewed", user });
    return replaceRecoveryCodes(write.tx, id);
  });
}
