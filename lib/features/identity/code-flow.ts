// OpenID Connect's authorization code flow, from the code to the claims. openid-client validates
// the tokens.
import { custom, errors, Issuer } from "openid-client";
import type { Client, ClientMetadata, TokenSet } from "openid-client";
import type { Provider } from "@/db/schema/sign-in";
import { causeOf } from "@/lib/base/errors";
import { quote } from "@/lib/engine/model/names";
import { needsUserInfo } from "./claims";
import type { Claims, ReceivedClaims } from "./claims";
import {
  AUTH_METHODS,
  PROVIDER_TIMEOUT_MS,
  usableAlgorithms,
  usableAuthMethods,
} from "./discovery";
import type { AuthMethod, Metadata } from "./discovery";

export const SCOPE = "openid email profile";

const CLOCK_TOLERANCE_SECONDS = 10;
const MAX_SUBJECT_LENGTH = 255;
const MAX_CAUSE_LENGTH = 600;

custom.setHttpOptionsDefaults({ timeout: PROVIDER_TIMEOUT_MS });

/** The random values that were chosen when the sign-in began. */
export interface Checks {
  readonly state: string;
  readonly nonce: string;
  readonly code_verifier: string;
}

/** The query with which the provider sent the browser back. */
export type Callback = Readonly<
  Partial<Record<"code" | "state" | "iss" | "error" | "error_description", string>>
>;

export function redirectUri(): string {
  return `${process.env.NEXTAUTH_URL ?? "http://localhost:3000"}/api/auth/callback/sso`;
}

export function clientFor(
  provider: Provider,
  metadata: Metadata,
  options: Partial<ClientMetadata> = {},
): Client {
  const { clientId: client_id, clientSecret: client_secret } = provider;
  const client = new new Issuer(metadata).Client({
    client_id,
    client_secret,
    redirect_uris: [redirectUri()],
    ...options,
  });
  client[custom.clock_tolerance] = CLOCK_TOLERANCE_SECONDS;
  return client;
}

/**
 * An error's message with secrets and tokens hidden, for a log or a screen. A provider may quote
 * what it was sent.
 */
export function redactedCause(
  error: unknown,
  provider: Provider,
  ...tokens: (string | undefined)[]
): string {
  const { clientId, clientSecret } = provider;
  const formEncode = (text: string): string => encodeURIComponent(text).replaceAll("%20", "+");
  const basic = Buffer.from(`${formEncode(clientId)}:${formEncode(clientSecret)}`).toString(
    "base64",
  );
  // A parser's message quotes the start of what it read, which may be a token.
  let { message } =
    error instanceof SyntaxError ? { message: "the answer is not JSON" } : causeOf(error);
  for (const secret of [basic, formEncode(clientSecret), clientSecret, ...tokens])
    if (secret && secret.length > 3) message = message.replaceAll(secret, "[hidden]");
  return message.slice(0, MAX_CAUSE_LENGTH);
}

/**
 * Both methods, the likelier first. The metadata lists what the provider supports, not what this
 * client is registered for.
 */
export function authMethodsInOrder(
  provider: Provider,
  metadata: Metadata,
): [AuthMethod, AuthMethod] {
  const [basic, post] = AUTH_METHODS;
  return (provider.authMethod ?? usableAuthMethods(metadata)[0]) === post
    ? [post, basic]
    : [basic, post];
}

export function requestTokens(
  provider: Provider,
  metadata: Metadata,
  method: AuthMethod,
  grant: { code: string; code_verifier: string },
): Promise<TokenSet> {
  const client = clientFor(provider, metadata, { token_endpoint_auth_method: method });
  return client.grant({ grant_type: "authorization_code", redirect_uri: redirectUri(), ...grant });
}

async function redeem(
  provider: Provider,
  metadata: Metadata,
  code: string,
  { code_verifier }: Checks,
): Promise<TokenSet> {
  const failures = new Set<string>();
  for (const method of authMethodsInOrder(provider, metadata)) {
    try {
      return await requestTokens(provider, metadata, method, { code, code_verifier });
    } catch (error) {
      failures.add(redactedCause(error, provider, code, code_verifier));
      if (!(error instanceof errors.OPError) || error.error === "invalid_grant") break;
    }
  }
  throw new Error(`The token endpoint gave no tokens: ${[...failures].join("; ")}.`);
}

/**
 * The client's signing algorithm is configured at the provider, so it can only be read from the
 * token.
 */
function algorithmOf(idToken: string, metadata: Metadata): string {
  const parts = idToken.split(".");
  if (parts.length === 5)
    throw new Error("it is encrypted. Turn that off for this client at the provider");
  const { alg } = JSON.parse(Buffer.from(parts[0] ?? "", "base64url").toString()) as {
    alg?: unknown;
  };
  const accepted = new Set(["RS256", ...usableAlgorithms(metadata)]);
  if (typeof alg === "string" && accepted.has(alg)) return alg;
  throw new Error(
    `its algorithm is ${quote(String(alg))}, and not one of ${[...accepted].join(", ")}`,
  );
}

async function verifyIdToken(
  provider: Provider,
  metadata: Metadata,
  tokens: TokenSet,
  { nonce }: Checks,
): Promise<Claims> {
  const { id_token } = tokens;
  if (!id_token)
    throw new Error("The provider sent no ID token. Allow this client the scope openid.");
  try {
    const client = clientFor(provider, metadata, {
      id_token_signed_response_alg: algorithmOf(id_token, metadata),
    });
    const claims = (await client.callback(redirectUri(), { id_token }, { nonce })).claims();
    const { sub } = claims;
    if (
      typeof sub !== "string" ||
      sub === "" ||
      sub.length > MAX_SUBJECT_LENGTH ||
      /[\p{Cc}\p{Cs}]/u.test(sub)
    )
      throw new Error(`its sub is not text of 1 to ${MAX_SUBJECT_LENGTH} characters`);
    return claims;
  } catch (error) {
    throw new Error(
      `The ID token was refused: ${redactedCause(error, provider, id_token, nonce)}.`,
    );
  }
}

/** Throws an error whose message holds no secret or token. */
export async function receiveClaims(
  provider: Provider,
  metadata: Metadata,
  callback: Callback,
  checks: Checks,
): Promise<ReceivedClaims> {
  if (metadata.issuer !== provider.issuer)
    throw new Error(
      `The provider now calls itself ${quote(metadata.issuer)}. Save its settings again.`,
    );
  const client = clientFor(provider, metadata);
  // The fields are picked one by one, so that an ID token is never taken from the browser. Called
  // without a code, `callback` only validates them.
  const { code, state, iss, error, error_description } = callback;
  await client
    .callback(redirectUri(), { state, iss, error, error_description }, checks)
    .catch((failure: unknown) => {
      throw new Error(
        `The provider did not sign the person in: ${redactedCause(failure, provider, checks.state)}.`,
      );
    });
  if (!code) throw new Error("The provider sent no authorization code.");

  const tokens = await redeem(provider, metadata, code, checks);
  const idToken = await verifyIdToken(provider, metadata, tokens, checks);
  if (!metadata.userinfo_endpoint || !needsUserInfo(idToken, provider.idClaim)) return { idToken };
  try {
    // Given the whole token set, openid-client refuses a response about another subject.
    return { idToken, userInfo: await client.userinfo(tokens) };
  } catch (failure) {
    // AD FS refuses its own access tokens here, and the ID token is enough for anyone who is
    // linked.
    return {
      idToken,
      userInfoFailure: redactedCause(failure, provider, tokens.access_token, tokens.id_token),
    };
  }
}
