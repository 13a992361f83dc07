import { once } from "node:events";
import { request } from "node:http";
import { expect, onTestFinished, test, vi } from "vitest";
import { foldCase, normalizeName } from "@/lib/engine/model/names";
import { role, user } from "@/lib/engine/testing/desk";
import { ask, testApi } from "@/lib/testing/api";

test("a body that is too deep or too wide is refused with its cause, and never parsed", async () => {
  const { app, admin, keyed } = await testApi([]);
  const directory = await keyed("okta", "provisioner");
  const deep = ["[".repeat(400_000) + "]".repeat(400_000), "32 deep"];
  const named = [
    `{${Array.from({ length: 60_000 }, (_, i) => `"n${i}":0`)}}`,
    "50,000 different field names",
  ];
  const wide = [`[${"{},".repeat(800_000)}0]`, "1,500,000 values"];
  const parse = vi.spyOn(JSON, "parse");
  onTestFinished(() => parse.mockRestore());
  for (const [client, path, bodies] of [
    [app, "/access/v1/evaluations", [deep, named]],
    [admin, "/api/v1/changes", [deep, named, wide]],
    [directory, "/scim/v2/Groups", [deep, named, wide]],
  ])
    for (const [body, cause] of bodies) {
      const answer = await client.post(path, body);
      expect([answer.status, JSON.stringify(answer.body)]).toEqual([
        400,
        expect.stringContaining(cause),
      ]);
      expect(parse.mock.calls.some(([text]) => text === body)).toBe(false);
    }
});

test("a stranger is refused before sending a large body", async () => {
  const { origin } = await testApi([]);
  for (const path of ["/access/v1/evaluation", "/api/v1/changes", "/scim/v2/Users"])
    for (const size of [{ "content-length": 500_000 }, { "transfer-encoding": "chunked" }]) {
      const sending = request(origin + path, {
        method: "POST",
        headers: { ...size, authorization: "Bearer rbk_wrong" },
      });
      sending.flushHeaders();
      const [response] = await once(sending, "response");
      sending.destroy();
      expect(response.statusCode, path).toBe(401);
    }
});

test("a batch that repeats a large resource is answered in order, across groups", async () => {
  const { app } = await testApi([role("Reader", ["read"]), user("ann", "Reader")].flat());
  const names = Array.from({ length: 20 }, (_, i) => ["read", "write", 7][i % 3]);
  const { body } = await app.post("/access/v1/evaluations", {
    ...ask("ann", "", { id: "x".repeat(60_000) }),
    evaluations: names.map((name) => ({ action: { name } })),
  });
  expect(body.evaluations.map(({ decision }) => decision)).toEqual(
    names.map((name) => name === "read"),
  );
});

test("a run of marks longer than any name is not normalized, which takes quadratic time", () => {
  const marks = (count) => `a${"\u0301\u0323".repeat(count)}`;
  for (const clean of [normalizeName, foldCase]) {
    expect(clean(marks(140))).toBe(marks(140).normalize("NFC"));
    expect(clean(marks(2000))).toBe(marks(2000));
  }
});
