import { once } from "node:events";
import { get } from "node:http";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ATTEMPTS_PER_ADDRESS, ATTEMPTS_PER_NAME } from "@/lib/features/identity/limits";
import { callAction } from "@/lib/testing/actions";
import { Installation } from "@/lib/testing/installation";
import { newDatabase, query } from "@/lib/testing/postgresql";
import { PASSWORD } from "@/lib/testing/stores";

// As behind an HTTPS proxy. Nothing is sent to this address.
const PUBLIC = "https://rolebook.example.com";
let rolebook, servers;

beforeAll(async () => {
  rolebook = new Installation({
    DATABASE_URL: await newDatabase(),
    ROLEBOOK_URL: PUBLIC,
    ROLEBOOK_BEHIND_PROXY: "true",
    ROLEBOOK_LOG: "debug",
  });
  servers = await Promise.all([rolebook.serve(), rolebook.serve()]);
  const token = (await rolebook.must("recover", "root")).trim().split("/").at(-1);
  await callAction(servers[0].url, "setPassword", [token, PASSWORD], { origin: PUBLIC });
  await fetch(`${servers[0].url}/welcome/${token}`);
  expect(servers[0].output()).not.toContain(token);
});
afterAll(() => rolebook.remove());

async function signIn({ url }, fields, headers = {}) {
  const first = await fetch(`${url}/api/auth/csrf`);
  const cookie = first.headers
    .getSetCookie()
    .map((each) => each.split(";")[0])
    .join("; ");
  const body = new URLSearchParams({
    ...(await first.json()),
    name: "root",
    password: PASSWORD,
    ...fields,
  });
  const response = await fetch(`${url}/api/auth/callback/credentials`, {
    method: "POST",
    body,
    redirect: "manual",
    headers: { cookie, origin: PUBLIC, ...headers },
  });
  const cookies = [first, response].flatMap((each) => each.headers.getSetCookie());
  return {
    status: response.status,
    to: response.headers.get("location"),
    cookies,
    session: cookies.find((each) => each.includes("session-token"))?.split(";")[0],
  };
}

test("cookies are secure, hidden from scripts and kept from other sites, and work on every instance", async () => {
  const { cookies, session } = await signIn(servers[0]);
  expect(session).toMatch(/^__Secure-/);
  for (const cookie of cookies)
    for (const flag of ["HttpOnly", "Secure", "SameSite=Lax"])
      expect(cookie).toContain(`; ${flag}`);
  expect(
    await (await fetch(`${servers[1].url}/my-access`, { headers: { cookie: session } })).text(),
  ).toContain("My assignments");
});

test("each page has a policy that allows only its own scripts, and no framing", async () => {
  const nonces = [];
  for (const path of ["/sign-in", "/no-such-page"]) {
    const response = await fetch(servers[0].url + path);
    const policy = response.headers.get("content-security-policy");
    const [, nonce] = /script-src 'self' 'nonce-([^']+)';/.exec(policy);
    expect(policy).toContain("frame-ancestors 'none'");
    expect(response.headers.get("strict-transport-security")).toContain("max-age");
    for (const [tag] of (await response.text()).matchAll(/<script[^>]*>/g))
      expect(tag).toContain(`nonce="${nonce}"`);
    nonces.push(nonce);
  }
  expect(new Set(nonces).size).toBe(2);
});

test("what another site sends is refused, even with the cookie", async () => {
  const { session: cookie } = await signIn(servers[0]);
  const from = (origin) =>
    callAction(servers[0].url, "findOwnRoles", [""], {
      cookie,
      origin,
      "x-forwarded-host": origin.slice(8),
    });
  expect(await (await from(PUBLIC)).text()).toContain('"ok":true');
  for (const origin of [
    "https://other.example.com",
    `${PUBLIC}.example.org`,
    "http://rolebook.example.com",
    "null",
  ]) {
    expect((await from(origin)).status, origin).toBe(403);
    expect((await signIn(servers[0], {}, { origin })).session).toBeUndefined();
  }
  expect((await signIn(servers[0], { csrfToken: "guess" })).session).toBeUndefined();
});

test("a sign-in leads nowhere but to the console", async () => {
  for (const callbackUrl of [
    "https://other.example.com",
    "//other.example.com",
    "/\\other.example.com",
    `${PUBLIC}@other.example.com`,
    `${PUBLIC}.example.org`,
  ])
    expect(
      new URL((await signIn(servers[0], { callbackUrl })).to ?? PUBLIC).origin,
      callbackUrl,
    ).toBe(PUBLIC);
});

test("attempts are counted across instances, by name and by the address that the proxy gives", async () => {
  await query(rolebook.settings.DATABASE_URL, "delete from sign_in_attempts");
  const from = (address) => ({ "x-forwarded-for": `${Math.random()}, ${address}` });
  await signIn(servers[0], { name: "other", password: "wrong" }, from("192.0.2.1"));
  await query(rolebook.settings.DATABASE_URL, "update sign_in_attempts set attempts = $1", [
    ATTEMPTS_PER_ADDRESS,
  ]);
  expect((await signIn(servers[1], {}, from("192.0.2.1"))).to).toContain("throttled");

  for (let i = 0; i < ATTEMPTS_PER_NAME; i++)
    expect((await signIn(servers[i % 2], { password: "wrong" }, from("192.0.2.2"))).to).toContain(
      "wrong",
    );
  for (const server of servers)
    expect((await signIn(server, {}, from("192.0.2.3"))).to).toContain("throttled");
  for (const server of servers) expect(server.output()).not.toContain(PASSWORD);
});

test("a request that offers an upgrade is answered as any other, once the console has been used", async () => {
  const [response] = await once(
    get(`${servers[0].url}/health`, { headers: { connection: "Upgrade", upgrade: "h2c" } }),
    "response",
  );
  expect(response.resume().statusCode).toBe(200);
});
