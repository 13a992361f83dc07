// A URL's user, path and query may each hold a credential, so no message here quotes them.
import { refuse } from "@/lib/engine/model/refusal";
import { MAX_URL_LENGTH } from "./limits";

/** The value of the Authorization header that a user and password in the URL stand for. */
export function basicAuthorization({ username, password }: URL): string | undefined {
  if (!username && !password) return undefined;
  return `Basic ${Buffer.from(decodeURIComponent(`${username}:${password}`)).toString("base64")}`;
}

export function parseWebhookUrl(typed: string): URL {
  if (typed.length > MAX_URL_LENGTH)
    refuse("invalid", `The address is longer than ${MAX_URL_LENGTH} characters.`);
  const text = typed.trim();
  if (!/^https?:\/\/\S+$/i.test(text) || !URL.canParse(text))
    refuse("invalid", "The address must be a URL such as https://example.com/hooks/rolebook.");
  const url = new URL(text);
  if (url.port === "0") refuse("invalid", "The address can't have the port 0.");
  try {
    basicAuthorization(url);
  } catch {
    refuse("invalid", "Write a % in the address's user or password as %25.");
  }
  return url;
}

/** Shorter pieces of a path or query are ordinary words, and would blank half of any text. */
const MIN_TOKEN_LENGTH = 8;

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Receivers often quote the request in their error pages. */
export function withoutCredentials(text: string, url: URL): string {
  const tokens = `${url.username}/${url.pathname}${url.search}`
    .split(/[/?&=]/)
    .filter(({ length }) => length >= MIN_TOKEN_LENGTH);
  return [basicAuthorization(url)?.slice("Basic ".length) ?? "", url.password, ...tokens]
    .flatMap((secret) => (secret ? [secret, decoded(secret)] : []))
    .reduce((rest, secret) => rest.replaceAll(secret, "…"), text);
}
