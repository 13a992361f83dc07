// Reads an OpenID Connect provider's metadata, and picks the options that Rolebook supports.
import { z } from "zod";
import { causeOf } from "@/lib/base/errors";
import { quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";

export const PROVIDER_TIMEOUT_MS = 10_000;

export const AUTH_METHODS = ["client_secret_basic", "client_secret_post"] as const;
export type AuthMethod = (typeof AUTH_METHODS)[number];

/**
 * Each algorithm that an ID token may be signed with, and its type of key. `oct` is the client
 * secret. Never `none`.
 */
export const KEY_TYPES: ReadonlyMap<string, string> = new Map([
  ...Object.entries({ RS: "RSA", PS: "RSA", ES: "EC", HS: "oct" }).flatMap(([family, keyType]) =>
    [256, 384, 512].map((bits) => [`${family}${bits}`, keyType] as const),
  ),
  ["EdDSA", "OKP"],
]);

const optionalText = z
  .string()
  .nullish()
  .transform((text) => text ?? undefined);
const optionalList = z
  .array(z.string())
  .nullish()
  .transform((list) => list ?? undefined);

const metadataSchema = z.object({
  issuer: z.string(),
  authorization_endpoint: optionalText,
  token_endpoint: optionalText,
  userinfo_endpoint: optionalText,
  jwks_uri: optionalText,
  response_types_supported: optionalList,
  id_token_signing_alg_values_supported: optionalList,
  token_endpoint_auth_methods_supported: optionalList,
  authorization_response_iss_parameter_supported: z.unknown().optional(),
});
export type Metadata = Partial<z.infer<typeof metadataSchema>> & { issuer: string };

export function discoveryUrl(issuer: string): string {
  return `${issuer.replace(/\/$/, "")}/.well-known/openid-configuration`;
}

export async function fetchDocument<Shape>(
  address: string,
  schema: z.ZodType<Shape>,
  what: string,
): Promise<Shape> {
  const response = await fetch(address, {
    signal: AbortSignal.timeout(PROVIDER_TIMEOUT_MS),
    redirect: "error",
  }).catch((error: Error) =>
    refuse("invalid", `${address} can't be reached: ${causeOf(error.cause ?? error).message}.`),
  );
  const document = schema.safeParse(await response.json().catch(() => null));
  if (response.ok && document.success) return document.data;
  return refuse("invalid", `${address} answered ${response.status}, and not with ${what}.`);
}

/**
 * The returned `issuer` is spelt as the provider spells it, since tokens are matched against it
 * exactly.
 */
export async function discover(issuer: string): Promise<Metadata> {
  const address = discoveryUrl(issuer);
  const metadata = await fetchDocument(address, metadataSchema, "an OpenID configuration");
  if (discoveryUrl(metadata.issuer) === address) return metadata;
  if (metadata.issuer.includes("{tenantid}"))
    refuse(
      "invalid",
      `This address serves every Entra ID tenant. Give ${metadata.issuer}, with your tenant's id.`,
    );
  return refuse(
    "invalid",
    `The provider calls itself ${quote(metadata.issuer)}. Give that as the issuer.`,
  );
}

export function usableAlgorithms({
  id_token_signing_alg_values_supported: listed,
}: Metadata): string[] {
  return (listed ?? ["RS256"]).filter((algorithm) => KEY_TYPES.has(algorithm));
}

export function usableAuthMethods({
  token_endpoint_auth_methods_supported: listed,
}: Metadata): AuthMethod[] {
  return AUTH_METHODS.filter((method) => (listed ?? ["client_secret_basic"]).includes(method));
}
