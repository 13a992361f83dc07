// Checks a provider's settings as far as is possible without anyone signing in.
import { errors } from "openid-client";
import { z } from "zod";
import type { Provider } from "@/db/schema/sign-in";
import { newToken } from "@/lib/base/tokens";
import { refuse } from "@/lib/engine/model/refusal";
import { authMethodsInOrder, redactedCause, requestTokens } from "./code-flow";
import {
  AUTH_METHODS,
  discover,
  fetchDocument,
  KEY_TYPES,
  usableAlgorithms,
  usableAuthMethods,
} from "./discovery";
import type { AuthMethod, Metadata } from "./discovery";

const LOOPBACK = ["localhost", "127.0.0.1", "[::1]"];

const keySetSchema = z.object({
  keys: z.array(
    z.object({ kty: z.string(), use: z.string().nullish(), alg: z.string().nullish() }),
  ),
});

function safeUrl(address: string): URL | null {
  const url = URL.canParse(address) ? new URL(address) : null;
  return url?.protocol === "https:" ||
    (url?.protocol === "http:" && LOOPBACK.includes(url.hostname))
    ? url
    : null;
}

function checkEndpoints(metadata: Metadata): void {
  for (const name of [
    "authorization_endpoint",
    "token_endpoint",
    "jwks_uri",
    "userinfo_endpoint",
  ] as const) {
    const address = metadata[name];
    if (!address && name !== "userinfo_endpoint")
      refuse("invalid", `The provider's configuration has no ${name}.`);
    if (address && !safeUrl(address))
      refuse("invalid", `The provider's ${name} is ${address}, and must be an https:// address.`);
  }
  if (metadata.response_types_supported?.includes("code") === false)
    refuse(
      "invalid",
      "The provider does not offer the authorization code flow. Turn that on there.",
    );
  if (usableAuthMethods(metadata).length === 0)
    refuse(
      "invalid",
      `The provider takes no client secret. Allow ${AUTH_METHODS.join(" or ")} there.`,
    );
}

async function checkSigning(metadata: Metadata): Promise<void> {
  const algorithms = usableAlgorithms(metadata);
  if (algorithms.length === 0) {
    const listed = metadata.id_token_signing_alg_values_supported?.join(", ") || "nothing";
    const known = [...KEY_TYPES.keys()].join(", ");
    refuse(
      "invalid",
      `The provider signs ID tokens with: ${listed}. Set it to use one of ${known}.`,
    );
  }
  const byKey = algorithms.filter((algorithm) => KEY_TYPES.get(algorithm) !== "oct");
  if (byKey.length === 0) return;
  const { keys } = await fetchDocument(metadata.jwks_uri ?? "", keySetSchema, "a set of keys");
  const hasKey = (algorithm: string): boolean =>
    keys.some(
      ({ kty, use, alg }) =>
        kty === KEY_TYPES.get(algorithm) && use !== "enc" && (alg ?? algorithm) === algorithm,
    );
  if (byKey.length === algorithms.length && !byKey.some(hasKey))
    refuse(
      "invalid",
      `${metadata.jwks_uri} has no signing key for ${byKey.join(", ")}. Add one at the provider.`,
    );
}

type Probe =
  | { readonly client: "accepted" | "unknown" }
  | { readonly client: "refused"; readonly cause: string };

/**
 * Redeems a code that was never issued. RFC 6749, section 5.2, has one error for a bad client and
 * another for a bad code. A provider that looks at the code first lets a wrong secret pass.
 */
async function probe(provider: Provider, metadata: Metadata, method: AuthMethod): Promise<Probe> {
  // The code describes itself, for whoever finds it in the provider's log.
  const code = Buffer.from(
    JSON.stringify({ purpose: "Rolebook checks its client secret" }),
  ).toString("base64url");
  try {
    await requestTokens(provider, metadata, method, { code, code_verifier: newToken() });
    return { client: "accepted" };
  } catch (error) {
    const cause = redactedCause(error, provider);
    const status = error instanceof errors.OPError ? error.response?.statusCode : undefined;
    if (!(error instanceof errors.OPError) || status === 404)
      return refuse(
        "invalid",
        `The token endpoint ${metadata.token_endpoint} can't be used: ${cause}.`,
      );
    if (error.error === "invalid_grant") return { client: "accepted" };
    const isRefused =
      status === 401 || error.error === "invalid_client" || error.error === "unauthorized_client";
    return isRefused ? { client: "refused", cause } : { client: "unknown" };
  }
}

/** Checks the client secret. Returns the method that works, if the metadata suggests another. */
async function checkSecret(
  provider: Provider,
  metadata: Metadata,
): Promise<AuthMethod | undefined> {
  const [usual, other] = authMethodsInOrder(provider, metadata);
  const first = await probe(provider, metadata, usual);
  if (first.client === "accepted") return undefined;
  const second = await probe(provider, metadata, other);
  if (second.client === "accepted") return other;
  if (first.client !== "refused") return undefined;
  if (second.client === "unknown" && usableAuthMethods(metadata).includes(other)) return other;
  return refuse(
    "invalid",
    `The provider refuses this client id and secret: ${first.cause}. Copy both again.`,
  );
}

/** Returns the settings to store. */
export async function checkProvider(typed: Provider): Promise<Provider> {
  const url = safeUrl(typed.issuer);
  if (!url || url.search || url.hash || url.username || url.password)
    refuse(
      "invalid",
      "The issuer must be an address such as https://login.example.com, with no query.",
    );
  const metadata = await discover(typed.issuer);
  checkEndpoints(metadata);
  await checkSigning(metadata);
  return { ...typed, issuer: metadata.issuer, authMethod: await checkSecret(typed, metadata) };
}
