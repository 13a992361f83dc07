// Authenticator apps: TOTP (RFC 6238) with six digits and 30 seconds, which every app supports.
import { Secret, TOTP } from "otpauth";
import { secondFactors } from "@/db/schema/second-factor";
import { refuse } from "@/lib/engine/model/refusal";
import { decryptFrom, encryptFor, secretColumn } from "@/lib/store/secrets";
import type { WriteTransaction } from "@/lib/store/store";
import { storeChallenge, takeChallenge } from "./challenges";
import { checkRoomForFactor, factorsOf, noteUse, storeFactor } from "./factors";
import { writeAtStage } from "./session";
import type { OwnSession } from "./session";

export const AUTHENTICATOR_SEEDS = secretColumn("Authenticator apps' seeds", secondFactors.seed);

export interface AuthenticatorOffer {
  /** In base 32, for typing by hand. */
  readonly seed: string;
  /** What the QR code holds. */
  readonly uri: string;
}

const WRONG_CODE = "That code is not right. Check that the device's clock is correct.";

/** The time step that the code belongs to. A neighbouring one counts, as clocks differ. */
function stepOf(seed: string, code: string, timestamp: number): number | null {
  const totp = new TOTP({ secret: seed });
  const drift = totp.validate({ token: code.replace(/\s/g, ""), timestamp, window: 1 });
  return drift === null ? null : totp.counter({ timestamp }) + drift;
}

/** The seed counts for nothing until `addAuthenticator` gets one of its codes. */
export async function offerAuthenticator(
  { tx }: WriteTransaction,
  { store, user, sessionKey }: OwnSession,
): Promise<AuthenticatorOffer> {
  checkRoomForFactor(await factorsOf(tx, user.id));
  const secret = new Secret({ size: 20 });
  const encrypted = encryptFor(store.secretKeys, AUTHENTICATOR_SEEDS, secret.base32);
  await storeChallenge(tx, sessionKey, "add-authenticator", encrypted);
  const uri = new TOTP({ issuer: "Rolebook", label: user.name, secret }).toString();
  return { seed: secret.base32, uri };
}

/** A mistyped code undoes the transaction, so the same seed can be tried again. */
export function addAuthenticator(
  session: OwnSession,
  name: string,
  code: string,
): Promise<string[]> {
  const keys = session.store.secretKeys;
  return writeAtStage(session, ["add-factor", "signed-in"], async (write) => {
    const offered = await takeChallenge(write.tx, session.sessionKey, "add-authenticator");
    const seed = decryptFrom(keys, AUTHENTICATOR_SEEDS, offered);
    return storeFactor(write, session, {
      kind: "authenticator",
      name,
      // The key may have been rotated since the offer.
      seed: encryptFor(keys, AUTHENTICATOR_SEEDS, seed),
      counter: stepOf(seed, code, write.at) ?? refuse("invalid", WRONG_CODE),
    });
  });
}

/** The write lock, and the stored step, make a code work once. */
export async function spendAuthenticatorCode(
  { tx, at }: WriteTransaction,
  { store, user }: OwnSession,
  code: string,
): Promise<void> {
  // Newest first, in case an older one's key has been lost.
  for (const factor of (await factorsOf(tx, user.id)).reverse()) {
    if (factor.seed === null) continue;
    const step = stepOf(decryptFrom(store.secretKeys, AUTHENTICATOR_SEEDS, factor.seed), code, at);
    if (step === null) continue;
    if (step <= factor.counter)
      refuse("forbidden", "That code has been used. Wait for the app to show the next one.");
    return noteUse(tx, factor, step);
  }
  refuse("forbidden", WRONG_CODE);
}
