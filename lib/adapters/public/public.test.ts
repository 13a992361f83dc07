import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { build } from "esbuild";
import { expect, onTestFinished, test } from "vitest";
import { freePort } from "@/db/embedded/cluster";
import { Installation } from "@/lib/testing/installation";
import { newDatabase } from "@/lib/testing/postgresql";
import { RolebookClient } from "./client";
import { loadPolicy } from "./engine";

const EXAMPLE_POLICY = "examples/payments/policy.yaml";

test("the package exports just these, and neither loads Next, React, pg or Node's own modules", async () => {
  const exported = { client: ["RolebookClient", "RolebookError"], engine: ["loadPolicy"] };
  for (const [name, names] of Object.entries(exported)) {
    const { metafile } = await build({
      stdin: { contents: `export * from "rolebook/${name}"`, resolveDir: "dist" },
      tsconfigRaw: {},
      bundle: true,
      format: "esm",
      write: false,
      metafile: true,
    });
    expect(Object.values(metafile.outputs)[0].exports.sort()).toEqual(names);
    expect(
      Object.keys(metafile.inputs).filter((path) =>
        /node_modules\/(?!zod|yaml|fastest-levenshtein)/.test(path),
      ),
    ).toEqual([]);
    expect(readFileSync(`dist/${name}.d.ts`, "utf8")).not.toMatch(/^import /m);
  }
});

test("the engine decides from a policy file, and refuses a question that it could misread", () => {
  const policy = loadPolicy(readFileSync(EXAMPLE_POLICY, "utf8"));
  const authorize = (more) => ({
    user: "ann",
    transaction: "Authorize payment",
    record: { executed: [] },
    ...more,
  });
  expect(policy.explain(authorize())).toEqual({ allowed: true, reason: "Through Supervisor." });
  expect(
    [
      { roles: ["Clerk"] },
      { record: { executed: ["Initiate payment"] } },
      { record: undefined },
    ].map((more) => policy.isAllowed(authorize(more))),
  ).toEqual([false, false, false]);
  const cy = (unit) => policy.isAllowed(authorize({ user: "cy", unit }));
  expect(["York", "Leeds", "york", ["York"], null, undefined].map(cy)).toEqual([
    true,
    false,
    false,
    false,
    false,
    false,
  ]);
  for (const bad of [{ roles: null }, { at: new Date(NaN) }, { record: { executed: "Initiate" } }])
    expect(() => policy.isAllowed(authorize(bad))).toThrow(TypeError);
  expect(() => loadPolicy({ users: [{ name: "ann", roles: ["Gone"] }] })).toThrow(/no role "Gone"/);
});

test.each([
  ["timeout", () => {}],
  ["unreachable", (response) => response.destroy()],
  ["unreachable", (response) => response.writeHead(307, { location: "/elsewhere" }).end()],
  ["bad-answer", (response) => response.end("<html>Welcome</html>")],
  ["bad-answer", (response) => response.end('{"decision":"true"}')],
  ["bad-answer", (response) => response.end("{}")],
  ["failed", (response) => response.writeHead(502).end('{"error":"Bad Gateway"}')],
  ["unavailable", (response) => response.writeHead(503).end('{"decision":true}')],
])(
  "the client turns a faulty answer into an error, and never an allow: %s",
  async (code, answer) => {
    const server = createServer((_request, response) => answer(response)).listen(0, "127.0.0.1");
    await once(server, "listening");
    onTestFinished(() => server.close().closeAllConnections());
    const client = new RolebookClient({
      url: `http://127.0.0.1:${server.address().port}`,
      key: "k",
      timeoutMs: code === "timeout" ? 50 : 60_000,
    });
    await expect(
      client.isAllowed({ user: "ann", action: "pay", resource: { type: "payment", id: "1" } }),
    ).rejects.toMatchObject({ name: "RolebookError", code });
    const request = { user: "ann", action: "pay", resource: { type: "payment", id: "1" } };
    const settled = await Promise.allSettled([
      client.isAllowed(request),
      client.isAllowed(request),
      client.allowedUnits(request),
    ]);
    expect(settled.map(({ reason }) => reason?.code)).toEqual([code, code, code]);
    const guarded = client.guard(
      () => request,
      () => new Response("secret"),
    );
    expect((await guarded()).status).toBe(503);
    await expect(client.openSession("ann", [])).rejects.toMatchObject({
      name: "RolebookError",
      code,
    });
    await expect(client.authorizedRoles("ann")).rejects.toMatchObject({
      name: "RolebookError",
      code,
    });
  },
);

test("the example's payments need a chosen role, and four eyes", async () => {
  const rolebook = new Installation({ DATABASE_URL: await newDatabase() });
  onTestFinished(() => rolebook.remove());
  await rolebook.must("import", `${process.cwd()}/${EXAMPLE_POLICY}`);
  const key = (
    await rolebook.must(
      "key",
      "create",
      "payments",
      "--role",
      "rolebook:application",
      "--require-sessions",
    )
  ).trim();
  const server = await rolebook.serve();
  const port = await freePort();
  const { outputFiles } = await build({
    entryPoints: ["examples/payments/service.ts"],
    format: "esm",
    write: false,
  });
  const env = { ROLEBOOK_URL: server.url, ROLEBOOK_KEY: key, PAYMENTS_PORT: String(port) };
  const service = spawn(process.execPath, ["--input-type=module", "--eval", outputFiles[0].text], {
    env,
    stdio: ["ignore", "pipe", "inherit"],
  });
  onTestFinished(() => void service.kill());
  await once(service.stdout, "data");

  async function call(route, user, session = "") {
    const [method, path] = route.split(" ");
    const response = await fetch(`http://127.0.0.1:${port}${path}`, {
      method,
      headers: { "x-user": user, "x-session": session },
    });
    return response.ok ? response.json() : response.status;
  }
  expect([await call("GET /roles", "ann"), await call("POST /sessions?role=Clerk", "bob")]).toEqual(
    [["Clerk", "Supervisor"], 403],
  );
  const clerk = await call("POST /sessions?role=Clerk", "ann");
  const supervisor = await call("POST /sessions?role=Supervisor", "ann");
  const bob = await call("POST /sessions?role=Supervisor", "bob");
  expect(await call("POST /payments", "ann", supervisor)).toBe(403);
  const authorize = `POST /authorizations?payment=${await call("POST /payments", "ann", clerk)}`;
  expect([await call(authorize, "ann", supervisor), await call(authorize, "bob", bob)]).toEqual([
    403,
    "authorized",
  ]);

  const cy = await call("POST /sessions?role=Supervisor", "cy");
  const leeds = await call("POST /payments?branch=Leeds", "ann", clerk);
  const york = await call("POST /payments?branch=York", "ann", clerk);
  expect(await call("GET /payments", "cy", cy)).toEqual([
    { id: york, branch: "York", isAuthorized: false, mayAuthorize: true },
  ]);
  expect((await call("GET /payments", "ann", supervisor)).map((row) => row.mayAuthorize)).toEqual([
    false,
    false,
    false,
  ]);
  expect(await call(`POST /authorizations?payment=${leeds}`, "cy", cy)).toBe(403);
  expect(await rolebook.must("types")).toBe(readFileSync("examples/payments/actions.ts", "utf8"));

  const client = new RolebookClient({ url: server.url, key });
  expect((await client.addActiveRole(clerk, "Supervisor")).roles).toEqual(["Clerk", "Supervisor"]);
  expect((await client.dropActiveRole(clerk, "Clerk")).roles).toEqual(["Supervisor"]);
  await client.closeSession(bob);
  expect(await call(authorize, "bob", bob)).toBe(403);
  await server.stop();
  expect(await call("POST /payments", "ann", clerk)).toBe(503);
});
