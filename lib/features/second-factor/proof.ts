// Proof is given for one action, and is spent on it. No session is ever "recently confirmed", so
// whoever borrows one can't use what its owner proved a moment ago.
import { z } from "zod";
import type { SignInStage } from "@/lib/store/console-session";
import { spendAuthenticatorCode } from "./authenticator";
import { takeChallenge } from "./challenges";
import { checkPasskey, passkeyAnswerSchema } from "./passkeys";
import { spendRecoveryCode } from "./recovery-codes";
import { writeAtStage } from "./session";
import type { OwnSession, SessionWork } from "./session";
import { countFactorAttempt, resetFactorAttempts } from "./throttle";

export const factorProofSchema = z.discriminatedUnion("kind", [
  z.strictObject({ kind: z.literal("passkey"), answer: passkeyAnswerSchema }),
  z.strictObject({ kind: z.literal("authenticator"), code: z.string().max(200) }),
  z.strictObject({ kind: z.literal("recovery-code"), code: z.string().max(200) }),
]);
export type FactorProof = z.infer<typeof factorProofSchema>;

/** A session, with the console's address from the settings, which passkeys are tied to. */
export type SessionAt = OwnSession & { readonly url: string };

/** Does the work if the proof is right. If the work is refused, a code is not spent. */
export async function withFactor<Result>(
  session: SessionAt,
  stage: SignInStage,
  proof: FactorProof,
  work: SessionWork<Result>,
): Promise<Result> {
  const { store, user, sessionKey, url } = session;
  await countFactorAttempt(store.db, user.id, proof.kind);
  // Outside the transaction, so that a wrong answer uses the challenge up too.
  const challenge =
    proof.kind === "passkey" ? await takeChallenge(store.db, sessionKey, "use-passkey") : "";
  return writeAtStage(session, [stage], async (write, row) => {
    if (proof.kind === "passkey") await checkPasskey(write, session, url, challenge, proof.answer);
    else if (proof.kind === "authenticator")
      await spendAuthenticatorCode(write, session, proof.code);
    else await spendRecoveryCode(write, user.id, proof.code);
    const result = await work(write, row);
    await resetFactorAttempts(write.tx, user.id, proof.kind);
    return result;
  });
}
