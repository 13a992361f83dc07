// The claims about a person, from the ID token and UserInfo together.

export type ClaimSet = Readonly<Record<string, unknown>>;

/** The claims of a verified ID token. */
export type Claims = ClaimSet & { readonly iss: string; readonly sub: string };

export interface ReceivedClaims {
  readonly idToken: Claims;
  /**
   * Absent if the ID token had all the needed claims, the provider has no such endpoint, or the
   * request failed.
   */
  readonly userInfo?: ClaimSet;
  readonly userInfoFailure?: string;
}

/**
 * Folds only A to Z. Full case folding would make an address with a Kelvin sign match one with a K.
 */
const foldAscii = (text: string): string =>
  text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());

export function isSameAddress(a: unknown, b: unknown): boolean {
  return typeof a === "string" && typeof b === "string" && foldAscii(a) === foldAscii(b);
}

/**
 * Entra ID never sends `email_verified`. Its optional `xms_edov` says that the owner of the
 * address's domain is verified.
 */
const verificationIn = (idToken: ClaimSet): unknown =>
  idToken.email_verified ?? idToken.xms_edov ?? undefined;

export function needsUserInfo(idToken: Claims, idClaim: string): boolean {
  return !idToken.email || verificationIn(idToken) === undefined || idToken[idClaim] === undefined;
}

/**
 * An address counts as verified only if the source that says so gives the same address. If both
 * sources say, the ID token wins.
 */
function addressIn({ idToken, userInfo = {} }: ReceivedClaims): ClaimSet {
  if (!idToken.email) return { email: userInfo.email, email_verified: userInfo.email_verified };
  const byUserInfo = isSameAddress(idToken.email, userInfo.email)
    ? userInfo.email_verified
    : undefined;
  return { email: idToken.email, email_verified: verificationIn(idToken) ?? byUserInfo };
}

export function mergeClaims(received: ReceivedClaims): Claims {
  return { ...received.userInfo, ...received.idToken, ...addressIn(received) };
}

/** When the provider last checked who they are, if it says so and that is in the past. */
export function authenticationTime({ auth_time: seconds }: Claims, now: number): Date | undefined {
  const isPast = typeof seconds === "number" && seconds >= 0 && seconds * 1000 < now;
  return isPast ? new Date(seconds * 1000) : undefined;
}
