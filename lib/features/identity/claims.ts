// What is believed of a person, from the ID token and UserInfo together.

export type ClaimSet = Readonly<Record<string, unknown>>;

/** Of an ID token that has been verified. */
export type Claims = ClaimSet & { readonly iss: string; readonly sub: string };

export interface ReceivedClaims {
  readonly idToken: Claims;
  /** Absent where the ID token said enough, where the provider has no such endpoint, and where it failed. */
  readonly userInfo?: ClaimSet;
  readonly userInfoFailure?: string;
}

/** Only A to Z: lowering more would let an address with a Kelvin sign pass for one with a K. */
const foldAscii = (text: string): string =>
  text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());

export function isSameAddress(a: unknown, b: unknown): boolean {
  return typeof a === "string" && typeof b === "string" && foldAscii(a) === foldAscii(b);
}

/** Entra ID never sends `email_verified`. Its optional `xms_edov` says that the owner of the address's domain is verified. */
const verificationIn = (idToken: ClaimSet): unknown =>
  idToken.email_verified ?? idToken.xms_edov ?? undefined;

export function needsUserInfo(idToken: Claims, idClaim: string): boolean {
  return !idToken.email || verificationIn(idToken) === undefined || idToken[idClaim] === undefined;
}

/** An address is verified only by a source that says so of that same address. Where both speak, the ID token wins. */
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
