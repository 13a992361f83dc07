import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { expect, onTestFinished, test, vi } from "vitest";
import { problemsOf } from "@/lib/adapters/console/result";
import { administratorCookie } from "@/lib/testing/actions";
import { setUpStore, setUpToken, testStore } from "@/lib/testing/stores";
import { withBodyLimits } from "./console-bodies";

const MIB = 2 ** 20;

/**
 * Posts to a console that only counts what reaches it. Answers "passed", or the refusal as a screen
 * would show it.
 */
async function consoleOn({ store }) {
  const count = async (request, response) => response.end(String((await buffer(request)).length));
  const server = createServer(withBodyLimits(store, count)).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return async (path, body, headers = {}) => {
    const request = new Request(`http://127.0.0.1:${server.address().port}${path}`, {
      method: "POST",
      body,
      headers,
    });
    const size = (await request.clone().arrayBuffer()).byteLength;
    const response = await fetch(request);
    const text = await response.text();
    if (!response.ok) return `${response.status} ${problemsOf(new Error(text)).items[0].message}`;
    expect(Number(text)).toBe(size);
    return "passed";
  };
}

async function signedIn() {
  const db = await setUpStore();
  const [{ cookie_secret: secret }] = await db.sql("table installation");
  vi.stubEnv("NEXTAUTH_SECRET", secret);
  vi.stubEnv("NEXTAUTH_URL", "http://127.0.0.1");
  onTestFinished(() => vi.unstubAllEnvs());
  return { ...db, post: await consoleOn(db), cookie: await administratorCookie(db.url, "root") };
}

function form(...fields) {
  const data = new FormData();
  for (const field of fields) data.append(...field);
  return data;
}

const upload = (mib) =>
  form(["_1_files", new File(["[".repeat(mib * MIB)], 'a "b".json')], ["0", '["$K1"]']);

test("how much is read depends on who sends it", async () => {
  const { post, cookie, sql } = await signedIn();
  expect(await post("/sign-in", "[]")).toBe("passed");
  expect(await post("/import", upload(1))).toMatch(/^413 .*64 KiB.*sign in again/);
  expect(await post("/import", upload(1), { cookie: "next-auth.session-token=forged" })).toMatch(
    /^413/,
  );
  expect(await post("/api/auth/callback/credentials", "x".repeat(MIB), { cookie })).toMatch(
    /^413 .*64 KiB/,
  );
  expect(await post("/import", upload(5), { cookie })).toBe("passed");
  expect(await post("/import", "x".repeat(5 * MIB), { cookie })).toMatch(/^413 .*4 MiB/);
  expect(await post("/import", form(["0", "x".repeat(5 * MIB)]), { cookie })).toMatch(
    /^413 Apart from files/,
  );
  await sql("update console_sessions set active_roles = '{}'");
  expect(await post("/import", upload(1), { cookie })).toBe("passed");
  expect(await post("/import", upload(5), { cookie })).toMatch(/^413 .*4 MiB/);
});

test("the set-up link admits files, and a guess at it does not", async () => {
  const db = await testStore();
  const post = await consoleOn(db);
  expect(await post(`/set-up/${await setUpToken(db.store)}`, upload(5))).toBe("passed");
  expect(await post("/set-up/guess", upload(1))).toMatch(/^413/);
});

test("arguments that are too deep or too wide do not reach the console, alone or in a form", async () => {
  const { post, cookie } = await signedIn();
  const deep = "[".repeat(33);
  const half = `[${"0,".repeat(60_000)}0]`;
  expect(await post("/api/auth/session", deep)).toMatch(/^400 .*32 deep/);
  expect(await post("/", form(["1", '"'], ["0", deep]))).toMatch(/^400 .*32 deep/);
  expect(await post("/", form(["_1_password", deep]))).toBe("passed");
  expect(await post("/", form(["0", half], ["1", half]), { cookie })).toMatch(
    /^400 .*100,000 values/,
  );
  expect(await post("/", form(...Array(1001).fill(["0", "0"])), { cookie })).toMatch(
    /^400 .*1,000 parts/,
  );
});

test("a form that no browser would send is refused", async () => {
  const post = await consoleOn(await testStore());
  const part = 'Content-Disposition: form-data; name="0"';
  for (const [body, why] of [
    [`--b\r\n${part}\r\n\r\n[]`, "cut short"],
    [
      `--b\r\n${part}\r\nContent-Type: text/plain; charset=utf-16le\r\n\r\n[]\r\n--b--`,
      "unusual headers",
    ],
    [`--b\r\n${part}\r\n\r\n[]\r\n--b--\r\n--b`, "follows its end"],
    ["", "does not start"],
  ])
    expect(await post("/", body, { "content-type": "multipart/form-data; boundary=b" })).toContain(
      why,
    );
});
