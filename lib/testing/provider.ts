// A real OpenID Connect provider on loopback. Its sign-in page takes any subject that is typed.
import { generateKeyPairSync } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";

export const CLIENT = { clientId: "rolebook", clientSecret: "a secret of the tests' own" };

export async function startProvider(rolebookUrl, claimsBySubject = {}) {
  const { default: Provider } = await import("oidc-provider");
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const issuer = `http://127.0.0.1:${server.address().port}`;
  const provider = new Provider(issuer, {
    clients: [
      {
        client_id: CLIENT.clientId,
        client_secret: CLIENT.clientSecret,
        redirect_uris: [`${rolebookUrl}/api/auth/callback/sso`],
      },
    ],
    jwks: {
      keys: [
        generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" }),
      ],
    },
    cookies: { keys: ["only for the tests"] },
    claims: { email: ["email", "email_verified"] },
    features: { devInteractions: { enabled: false } },
    pkce: { required: () => true },
    ttl: { Interaction: 600, Session: 600, Grant: 600, AccessToken: 600, IdToken: 600 },
    findAccount: (_context, sub) => ({
      accountId: sub,
      claims: () => ({ sub, ...claimsBySubject[sub] }),
    }),
  });
  const toProvider = provider.callback();
  server.on("request", async (request, response) => {
    if (!request.url.startsWith("/interaction/")) return toProvider(request, response);
    if (request.method === "GET") {
      const form =
        '<form method="post"><label>Subject <input name="subject"></label><button>Go</button></form>';
      return response.setHeader("content-type", "text/html").end(form);
    }
    const accountId = new URLSearchParams(await text(request)).get("subject");
    const grant = new provider.Grant({ accountId, clientId: CLIENT.clientId });
    grant.addOIDCScope("openid email profile");
    await provider.interactionFinished(request, response, {
      login: { accountId },
      consent: { grantId: await grant.save() },
    });
  });
  return { issuer, stop: () => server.close().closeAllConnections() };
}
