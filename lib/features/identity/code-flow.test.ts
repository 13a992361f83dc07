import { generateKeyPairSync } from "node:crypto";
import { describe, expect, onTestFinished, test } from "vitest";
import { ACCESS_TOKEN, CODE, startScriptedProvider } from "@/lib/testing/scripted-provider";
import { checkProvider } from "./check-provider";
import { mergeClaims } from "./claims";
import { receiveClaims } from "./code-flow";
import { discover } from "./discovery";

const CHECKS = { state: "the-state", nonce: "the-nonce", code_verifier: "the-verifier" };
const KIM = "kim@example.com";
const BOTH_METHODS = {
  token_endpoint_auth_methods_supported: ["client_secret_basic", "client_secret_post"],
};
const signsWith = (...algorithms) => ({ id_token_signing_alg_values_supported: algorithms });

async function scripted(script = {}) {
  const it = await startScriptedProvider({ nonce: CHECKS.nonce, ...script });
  onTestFinished(it.stop);
  const receive = async (callback = {}, provider = it.provider) =>
    receiveClaims(
      provider,
      await discover(provider.issuer),
      { code: CODE, state: CHECKS.state, ...callback },
      CHECKS,
    );
  return { ...it, receive };
}

describe("a sign-in", () => {
  test.each(["RS256", "PS256", "ES256", "ES384", "EdDSA", "HS256"])(
    "takes an ID token signed with %s",
    async (alg) => {
      const it = await scripted({ alg, metadata: signsWith("RS256", alg) });
      expect((await it.receive({}, await checkProvider(it.provider))).idToken.sub).toBe("someone");
    },
  );

  test.each([
    ["only that", { token_endpoint_auth_methods_supported: ["client_secret_post"] }],
    ["both ways", BOTH_METHODS],
    ["nothing", {}],
  ])(
    "sends the secret by client_secret_post to a provider that wants that and lists %s",
    async (_what, metadata) => {
      const it = await scripted({ authMethod: "client_secret_post", metadata });
      expect((await it.receive()).idToken.sub).toBe("someone");
      const checked = await checkProvider(it.provider);
      it.requests.length = 0;
      await it.receive({}, checked);
      expect(it.requests.filter((path) => path === "/token")).toHaveLength(1);
    },
  );

  test.each([
    [
      "no signature, though the provider lists that",
      { alg: "none", metadata: signsWith("RS256", "none") },
      '"none"',
    ],
    [
      "an algorithm that the provider does not list",
      { alg: "HS256", metadata: signsWith("RS256") },
      '"HS256"',
    ],
    ["another secret", { alg: "HS256", macKey: "another" }, "signature"],
    [
      "another key",
      { alg: "EdDSA", signingKey: generateKeyPairSync("ed25519").privateKey },
      "signature",
    ],
    ["another nonce", { nonce: "another" }, "nonce mismatch"],
    ["no nonce", { nonce: undefined }, "nonce mismatch"],
    ["another audience", { claims: { sub: "a", aud: "another" } }, "aud mismatch"],
    [
      "another issuer",
      { claims: { sub: "a", iss: "https://other.example.com" } },
      "unexpected iss",
    ],
    ["an end in the past", { claims: { sub: "a", exp: 1 } }, "expired"],
    ["a subject that is not text", { claims: { sub: 7 } }, "its sub"],
    ["encryption", { tokenAnswer: [200, { id_token: "a.b.c.d.e" }] }, "encrypted"],
  ])("refuses an ID token with %s", async (_what, script, cause) => {
    await expect((await scripted(script)).receive()).rejects.toThrow(cause);
  });

  test("redeems no code that comes with another state or issuer, and takes no ID token from the browser", async () => {
    const it = await scripted();
    await expect(it.receive({ state: "another" })).rejects.toThrow("state mismatch");
    await expect(it.receive({ iss: "https://other.example.com" })).rejects.toThrow("iss mismatch");
    await expect(it.receive({ code: undefined, id_token: it.idToken() })).rejects.toThrow(
      "no authorization code",
    );
    await expect(
      it.receive({ error: "access_denied", error_description: "Not assigned" }),
    ).rejects.toThrow("Not assigned");
    expect(it.requests).not.toContain("/token");
  });

  test("gives its causes without the secret, the code or a token", async () => {
    const it = await scripted();
    const wrongSecret = await it
      .receive({}, { ...it.provider, clientSecret: "not the one" })
      .catch(String);
    expect(wrongSecret).toContain(
      "invalid_client (No client has Basic [hidden]); invalid_client (No client has [hidden])",
    );
    expect(await it.receive({ code: "an-old-code" }).catch(String)).toContain(
      "invalid_grant ([hidden])",
    );
    const { userInfoFailure } = await it.receive();
    expect(userInfoFailure).toContain("invalid_token");
    expect(userInfoFailure).not.toContain(ACCESS_TOKEN);
  });

  test.each([
    [
      "Okta, which verifies it in UserInfo",
      { email: KIM },
      { email: "Kim@example.com", email_verified: true },
      KIM,
    ],
    ["UserInfo alone", {}, { email: KIM, email_verified: true }, KIM],
    ["AD FS, whose UserInfo refuses", { email: KIM }, undefined, null],
    ["Entra ID, with xms_edov", { email: KIM, xms_edov: true }, { email: KIM }, KIM],
    ["Entra ID, without it", { email: KIM, preferred_username: KIM }, { email: KIM }, null],
    [
      "a UserInfo that verifies another address",
      { email: KIM },
      { email: "eve@example.com", email_verified: true },
      null,
    ],
    ["a UserInfo that verifies no address", { email: KIM }, { email_verified: true }, null],
    [
      "a UserInfo about another subject",
      { email: KIM },
      { sub: "eve", email: KIM, email_verified: true },
      null,
    ],
    [
      "an ID token that verifies no address",
      { email_verified: true, xms_edov: true },
      { email: KIM },
      null,
    ],
    [
      "an ID token that denies it",
      { email: KIM, email_verified: false },
      { email: KIM, email_verified: true },
      null,
    ],
  ])("judges the address from %s", async (_what, claims, userInfo, verified) => {
    const it = await scripted({ claims: { sub: "kim", ...claims }, userInfo });
    const { sub, email, email_verified } = mergeClaims(await it.receive());
    expect([sub, email_verified === true ? email : null]).toEqual(["kim", verified]);
  });

  test("takes the directory's id from UserInfo only where the ID token lacks it", async () => {
    const claims = { sub: "kim", email: KIM, email_verified: true };
    const it = await scripted({ claims, userInfo: { oid: "from UserInfo" } });
    const oid = async () =>
      mergeClaims(await it.receive({}, { ...it.provider, idClaim: "oid" })).oid;
    expect(await oid()).toBe("from UserInfo");
    it.script.claims = { sub: "kim", oid: "from the token" };
    expect(await oid()).toBe("from the token");
  });
});

describe("the check before saving", () => {
  test.each([
    [
      "no usable algorithm",
      { metadata: signsWith("none", "ES256K") },
      "signs ID tokens with: none, ES256K",
    ],
    ["no key for its algorithm", { metadata: signsWith("ES256") }, "no signing key for ES256"],
    [
      "no secrets",
      { metadata: { token_endpoint_auth_methods_supported: ["private_key_jwt"] } },
      "takes no client secret",
    ],
    [
      "no code flow",
      { metadata: { response_types_supported: ["id_token"] } },
      "authorization code flow",
    ],
    ["no token endpoint", { metadata: { token_endpoint: undefined } }, "has no token_endpoint"],
    ["a token endpoint that is gone", { tokenAnswer: [404, {}] }, "can't be used"],
    [
      "an endpoint without TLS",
      { metadata: { authorization_endpoint: "http://login.example.com" } },
      "must be an https://",
    ],
    [
      "every tenant",
      { metadata: { issuer: "https://login.example.com/{tenantid}/v2.0" } },
      "your tenant's id",
    ],
    [
      "Keycloak's word for a wrong secret",
      { tokenAnswer: [401, { error: "unauthorized_client" }] },
      "refuses this client",
    ],
  ])("refuses a provider with %s", async (_what, script, cause) => {
    await expect(checkProvider((await scripted(script)).provider)).rejects.toThrow(cause);
  });

  test.each(["client_secret_basic", "client_secret_post"])(
    "finds a wrong secret, sent by %s",
    async (authMethod) => {
      const { provider } = await scripted({ authMethod, metadata: BOTH_METHODS });
      const message = await checkProvider({ ...provider, clientSecret: "not the one" }).catch(
        ({ message }) => message,
      );
      expect(message).toContain("refuses this client id and secret");
      expect(message).not.toContain("not the one");
    },
  );

  test.each([
    [400, { error: "invalid_request" }],
    [500, {}],
  ])(
    "lets a provider pass whose answer, %i, says nothing of the secret",
    async (...tokenAnswer) => {
      const { provider } = await scripted({ tokenAnswer });
      expect(await checkProvider(provider)).toEqual(provider);
    },
  );
});
