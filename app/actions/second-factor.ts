"use server";

// The actions that use `requireSession` are the only ones open to a session that is still signing
// in. What each calls checks the session's stage, under the write lock.
import type {
  PublicKeyCredentialCreationOptionsJSON,
  PublicKeyCredentialRequestOptionsJSON,
} from "@simplewebauthn/server";
import { z } from "zod";
import { FACTOR_REQUIREMENTS } from "@/db/schema/sign-in";
import type { FactorRequirement } from "@/db/schema/sign-in";
import { runAction } from "@/lib/adapters/console/action";
import { atConsole, requireCaller, requireSession } from "@/lib/adapters/console/caller";
import type { Result } from "@/lib/adapters/console/result";
import type { Id } from "@/lib/engine/model/types";
import { thenActivateOnlyRole } from "@/lib/features/identity/only-role";
import {
  beginAuthenticator,
  beginPasskey,
  factorChoices,
  finishSignIn,
  proofSchema,
  removeFactor,
  renewRecoveryCodes,
} from "@/lib/features/identity/own-factors";
import type { FactorChoices, Proof } from "@/lib/features/identity/own-factors";
import { addAuthenticator } from "@/lib/features/second-factor/authenticator";
import type { AuthenticatorOffer } from "@/lib/features/second-factor/authenticator";
import {
  addPasskey,
  challengePasskeys,
  newPasskeySchema,
} from "@/lib/features/second-factor/passkeys";
import { factorProofSchema } from "@/lib/features/second-factor/proof";
import { markRole, setRequirement } from "@/lib/features/second-factor/requirement";
import { resetFactors } from "@/lib/features/second-factor/reset";

const text = (value: string): string => z.string().parse(value);

export async function startPasskeyProof(): Promise<Result<PublicKeyCredentialRequestOptionsJSON>> {
  return runAction(async () => {
    const session = await requireSession();
    return challengePasskeys(session, session.url);
  });
}

export async function giveSecondFactor(proof: Proof): Promise<Result<void>> {
  return runAction(async () => {
    const session = await requireSession();
    return thenActivateOnlyRole(session, finishSignIn(session, factorProofSchema.parse(proof)));
  });
}

export async function startAddingAuthenticator(proof: Proof): Promise<Result<AuthenticatorOffer>> {
  return runAction(async () =>
    beginAuthenticator(await requireSession(), proofSchema.parse(proof)),
  );
}

export async function finishAddingAuthenticator(
  name: string,
  code: string,
): Promise<Result<string[]>> {
  return runAction(async () => {
    const session = await requireSession();
    return thenActivateOnlyRole(session, addAuthenticator(session, text(name), text(code)));
  });
}

export async function startAddingPasskey(
  proof: Proof,
): Promise<Result<PublicKeyCredentialCreationOptionsJSON>> {
  return runAction(async () => beginPasskey(await requireSession(), proofSchema.parse(proof)));
}

export async function finishAddingPasskey(
  name: string,
  answer: unknown,
): Promise<Result<string[]>> {
  return runAction(async () => {
    const session = await requireSession();
    const added = addPasskey(session, session.url, text(name), newPasskeySchema.parse(answer));
    return thenActivateOnlyRole(session, added);
  });
}

export async function findFactorChoices(): Promise<Result<FactorChoices>> {
  return runAction(async () => factorChoices(atConsole(await requireCaller())));
}

export async function removeOwnFactor(id: number, proof: Proof): Promise<Result<void>> {
  return runAction(async () =>
    removeFactor(
      atConsole(await requireCaller()),
      z.int().parse(id),
      factorProofSchema.parse(proof),
    ),
  );
}

export async function renewOwnRecoveryCodes(proof: Proof): Promise<Result<string[]>> {
  return runAction(async () =>
    renewRecoveryCodes(atConsole(await requireCaller()), factorProofSchema.parse(proof)),
  );
}

export async function resetSecondFactor(user: Id, reason: string): Promise<Result<number | null>> {
  return runAction(async () => {
    const { store, actor } = await requireCaller("rolebook:manage-sign-in");
    return resetFactors(store, actor, z.int().parse(user), text(reason));
  });
}

export async function requireSecondFactor(
  requiredFor: FactorRequirement,
  reason: string,
): Promise<Result<number | null>> {
  return runAction(async () => {
    const { store, actor } = await requireCaller("rolebook:manage-settings");
    const wanted = z.enum(FACTOR_REQUIREMENTS).parse(requiredFor);
    return setRequirement(store, actor, wanted, text(reason));
  });
}

export async function markRoleForFactor(
  role: Id,
  isMarked: boolean,
  reason: string,
): Promise<Result<number | null>> {
  return runAction(async () => {
    const { store, actor } = await requireCaller("rolebook:manage-settings");
    return markRole(store, actor, z.int().parse(role), z.boolean().parse(isMarked), text(reason));
  });
}
