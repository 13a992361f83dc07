// Passkeys (WebAuthn). `url` is always the console's address from the settings, and never what a
// request claims. The library is imported lazily, so that commands start faster.
import type {
  AuthenticatorTransportFuture,
  PublicKeyCredentialCreationOptionsJSON,
  PublicKeyCredentialRequestOptionsJSON,
} from "@simplewebauthn/server";
import { z } from "zod";
import { logger } from "@/lib/base/log";
import { refuse } from "@/lib/engine/model/refusal";
import type { WriteTransaction } from "@/lib/store/store";
import { storeChallenge, takeChallenge } from "./challenges";
import { checkRoomForFactor, factorsOf, noteUse, storeFactor } from "./factors";
import type { Factor } from "./factors";
import { whyNoPasskeys } from "./passkey-address";
import { writeAtStage } from "./session";
import type { OwnSession } from "./session";

const base64url = z
  .string()
  .max(20_000)
  .regex(/^[\w-]*$/);
const credential = {
  id: base64url.max(1400),
  rawId: base64url,
  type: z.literal("public-key"),
  clientExtensionResults: z.object({}),
};

export const newPasskeySchema = z.object({
  ...credential,
  response: z.object({
    clientDataJSON: base64url,
    attestationObject: base64url,
    transports: z
      .array(z.string().regex(/^[a-z-]{1,20}$/))
      .max(10)
      .optional(),
  }),
});

export const passkeyAnswerSchema = z.object({
  ...credential,
  response: z.object({
    clientDataJSON: base64url,
    authenticatorData: base64url,
    signature: base64url,
  }),
});

/** A passkey follows a password or a provider here, so a security key without a PIN is enough. */
const VERIFICATION = { requireUserVerification: false };

function rpIdOf(url: string): string {
  const why = whyNoPasskeys(url);
  return why ? refuse("invalid", why) : new URL(url).hostname;
}

function descriptorsOf(
  factors: readonly Factor[],
  rpId: string,
): { id: string; transports: AuthenticatorTransportFuture[] }[] {
  return factors.flatMap(({ credentialId: id, passkey }) =>
    id !== null && passkey?.rpId === rpId
      ? { id, transports: passkey.transports as AuthenticatorTransportFuture[] }
      : [],
  );
}

/** The library throws for every answer that it does not accept. */
async function verified<Result extends { verified: boolean }>(
  url: string,
  check: () => Promise<Result>,
): Promise<Result & { verified: true }> {
  let cause = "The signature is wrong.";
  try {
    const result = await check();
    if (result.verified) return result as Result & { verified: true };
  } catch (error) {
    cause = String(error).slice(0, 300);
  }
  logger.warn({ cause }, "A passkey was refused");
  refuse("forbidden", `That passkey was not accepted. Try again, with Rolebook open at ${url}.`);
}

export async function offerPasskey(
  { tx }: WriteTransaction,
  { user, sessionKey }: OwnSession,
  url: string,
): Promise<PublicKeyCredentialCreationOptionsJSON> {
  const { generateRegistrationOptions } = await import("@simplewebauthn/server");
  const rpID = rpIdOf(url);
  const factors = await factorsOf(tx, user.id);
  checkRoomForFactor(factors);
  const options = await generateRegistrationOptions({
    rpName: "Rolebook",
    rpID,
    userName: user.name,
    userDisplayName: user.displayName ?? user.name,
    excludeCredentials: descriptorsOf(factors, rpID),
  });
  await storeChallenge(tx, sessionKey, "add-passkey", options.challenge);
  return options;
}

/**
 * Rolebook asks for no attestation. The library would check one that came with certificates, and
 * fetch the revocation lists that they name, from any address.
 */
async function refuseCertificates(attestationObject: string): Promise<void> {
  const { decodeAttestationObject, isoBase64URL } = await import("@simplewebauthn/server/helpers");
  const attestation = decodeAttestationObject(isoBase64URL.toBuffer(attestationObject));
  const format = attestation.get("fmt");
  if (format !== "none" && (format !== "packed" || attestation.get("attStmt").get("x5c")))
    throw new Error("It came with an attestation, which was not asked for.");
}

export async function addPasskey(
  session: OwnSession,
  url: string,
  name: string,
  answer: z.infer<typeof newPasskeySchema>,
): Promise<string[]> {
  const { verifyRegistrationResponse } = await import("@simplewebauthn/server");
  const challenge = await takeChallenge(session.store.db, session.sessionKey, "add-passkey");
  const rpId = rpIdOf(url);
  const { transports = [], ...response } = answer.response;
  const { registrationInfo } = await verified(url, async () => {
    await refuseCertificates(response.attestationObject);
    return verifyRegistrationResponse({
      response: { ...answer, response },
      expectedChallenge: challenge,
      expectedOrigin: new URL(url).origin,
      expectedRPID: rpId,
      ...VERIFICATION,
    });
  });
  const { id, publicKey, counter } = registrationInfo.credential;
  if (id !== answer.id) refuse("invalid", "The passkey has two different ids.");
  const passkey = { publicKey: Buffer.from(publicKey).toString("base64url"), rpId, transports };
  return writeAtStage(session, ["add-factor", "signed-in"], (write) =>
    storeFactor(write, session, { kind: "passkey", name, credentialId: id, passkey, counter }),
  );
}

/** What the browser needs to sign with one of the person's passkeys. */
export async function challengePasskeys(
  { store: { db }, user, sessionKey }: OwnSession,
  url: string,
): Promise<PublicKeyCredentialRequestOptionsJSON> {
  const { generateAuthenticationOptions } = await import("@simplewebauthn/server");
  const factors = await factorsOf(db, user.id);
  if (!factors.some(({ passkey }) => passkey)) refuse("forbidden", "You have no passkey.");
  const rpID = rpIdOf(url);
  const allowCredentials = descriptorsOf(factors, rpID);
  if (allowCredentials.length === 0)
    refuse("invalid", `Your passkeys were made for another address, and don't work at ${url}.`);
  const options = await generateAuthenticationOptions({ rpID, allowCredentials });
  await storeChallenge(db, sessionKey, "use-passkey", options.challenge);
  return options;
}

export async function checkPasskey(
  { tx }: WriteTransaction,
  { user }: OwnSession,
  url: string,
  challenge: string,
  response: z.infer<typeof passkeyAnswerSchema>,
): Promise<void> {
  const { verifyAuthenticationResponse } = await import("@simplewebauthn/server");
  const expectedRPID = rpIdOf(url);
  const factor = (await factorsOf(tx, user.id)).find((each) => each.credentialId === response.id);
  if (!factor?.passkey) refuse("forbidden", "That is not one of your passkeys.");
  const publicKey = new Uint8Array(Buffer.from(factor.passkey.publicKey, "base64url"));
  const { authenticationInfo } = await verified(url, () =>
    verifyAuthenticationResponse({
      response,
      expectedChallenge: challenge,
      expectedOrigin: new URL(url).origin,
      expectedRPID,
      credential: { id: response.id, publicKey, counter: factor.counter },
      ...VERIFICATION,
    }),
  );
  await noteUse(tx, factor, authenticationInfo.newCounter);
}
