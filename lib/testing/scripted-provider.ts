// An OpenID Connect provider on loopback that answers as a test tells it to, rightly or wrongly.
import { constants, createHmac, generateKeyPairSync, sign } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { CLIENT } from "./provider";

export const ACCESS_TOKEN = "an-access-token";
export const CODE = "an-issued-code";

const rsa = generateKeyPairSync("rsa", { modulusLength: 2048 });
const KEYS = {
  RS256: rsa,
  PS256: rsa,
  ES256: generateKeyPairSync("ec", { namedCurve: "P-256" }),
  ES384: generateKeyPairSync("ec", { namedCurve: "P-384" }),
  EdDSA: generateKeyPairSync("ed25519"),
};

function signature(
  alg,
  data,
  { signingKey = KEYS[alg]?.privateKey, macKey = CLIENT.clientSecret },
) {
  if (alg === "none") return Buffer.alloc(0);
  if (alg === "HS256") return createHmac("sha256", macKey).update(data).digest();
  const padding =
    alg === "PS256" ? { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 32 } : {};
  const digest = alg === "EdDSA" ? null : `sha${alg.slice(2)}`;
  return sign(digest, Buffer.from(data), {
    key: signingKey,
    dsaEncoding: "ieee-p1363",
    ...padding,
  });
}

function secretIn(request, form, method) {
  if (method === "client_secret_post") return form.get("client_secret");
  const pair = Buffer.from(
    request.headers.authorization?.slice("Basic ".length) ?? "",
    "base64",
  ).toString();
  return new URLSearchParams(`secret=${pair.split(":")[1]}`).get("secret");
}

/**
 * The returned `script` can be changed between requests. Without `userInfo` in it, UserInfo answers
 * 401.
 */
export async function startScriptedProvider(given = {}) {
  const script = {
    alg: "RS256",
    authMethod: "client_secret_basic",
    claims: { sub: "someone" },
    ...given,
  };
  const requests = [];

  function idToken() {
    const iat = Math.floor(Date.now() / 1000);
    const claims = {
      iss: issuer,
      aud: CLIENT.clientId,
      iat,
      exp: iat + 300,
      nonce: script.nonce,
      ...script.claims,
    };
    const data = [{ alg: script.alg }, claims]
      .map((part) => Buffer.from(JSON.stringify(part)).toString("base64url"))
      .join(".");
    return `${data}.${signature(script.alg, data, script).toString("base64url")}`;
  }

  function tokens(request, form) {
    if (script.tokenAnswer) return script.tokenAnswer;
    // Quotes what it was sent, as a careless provider does.
    const error_description = `No client has ${request.headers.authorization ?? form.get("client_secret")}`;
    if (secretIn(request, form, script.authMethod) !== CLIENT.clientSecret)
      return [401, { error: "invalid_client", error_description }];
    if (form.get("code") !== CODE)
      return [400, { error: "invalid_grant", error_description: form.get("code") }];
    return [200, { token_type: "Bearer", access_token: ACCESS_TOKEN, id_token: idToken() }];
  }

  const metadata = () => ({
    issuer,
    authorization_endpoint: `${issuer}/authorize`,
    token_endpoint: `${issuer}/token`,
    userinfo_endpoint: `${issuer}/userinfo`,
    jwks_uri: `${issuer}/keys`,
    id_token_signing_alg_values_supported: [script.alg],
    ...script.metadata,
  });

  const server = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, issuer);
    requests.push(pathname);
    if (pathname === "/authorize") {
      script.nonce = searchParams.get("nonce");
      const back = new URLSearchParams({ code: CODE, state: searchParams.get("state") });
      return response
        .writeHead(302, { location: `${searchParams.get("redirect_uri")}?${back}` })
        .end();
    }
    const form = new URLSearchParams(await text(request));
    const answers = {
      "/.well-known/openid-configuration": () => [200, metadata()],
      "/keys": () => [
        200,
        { keys: script.keys ?? [(KEYS[script.alg] ?? rsa).publicKey.export({ format: "jwk" })] },
      ],
      "/token": () => tokens(request, form),
      "/userinfo": () =>
        script.userInfo
          ? [200, { sub: script.claims.sub, ...script.userInfo }]
          : [401, { error: "invalid_token", error_description: request.headers.authorization }],
    };
    const [status, body] = answers[pathname]?.() ?? [404, {}];
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const issuer = `http://127.0.0.1:${server.address().port}`;
  const provider = { name: "Scripted", issuer, idClaim: "sub", ...CLIENT };
  return { provider, script, requests, idToken, stop: () => server.close().closeAllConnections() };
}
