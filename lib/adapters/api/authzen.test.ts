// The Core cases of OpenID AuthZEN 1.0's certification scenario, and Rolebook's own limits.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { isRefusal } from "@/lib/engine/model/refusal";
import { reaches } from "@/lib/engine/state/unit-tree";
import { allocate, role, user } from "@/lib/engine/testing/desk";
import { dated, histories, sample, TRANSACTIONS, USERS } from "@/lib/engine/testing/histories";
import { accessRows } from "@/lib/features/audit/reports/access";
import { ask, clientOf, testApi } from "@/lib/testing/api";

const fixture = (...more) =>
  testApi([
    role("Reader", ["read"]),
    role("Writer", ["write"], ["Reader"]),
    user("alice", "Writer"),
    user("bob", "Reader"),
    ...more,
  ]);
const [ONE, MANY, WHO, WHAT] = ["evaluation", "evaluations", "search/subject", "search/action"].map(
  (path) => `/access/v1/${path}`,
);
const WHICH = "/access/v1/search/resource";
const binding = (transaction, action, ...objects) => ({
  op: "addTransaction",
  transaction,
  action,
  access: objects.map((object) => ({ object, modes: ["use", "lock"] })),
});
const { subject, action, resource } = ask("alice", "read");
const read = { subject, action, resource };
const decisions = ({ body }) => body.evaluations.map(({ decision }) => decision);

describe("an evaluation", () => {
  test("answers with the decision alone, whatever else the request carries", async () => {
    const { app } = await fixture();
    const extras = [
      {},
      { context: { ip: "192.0.2.1" } },
      { context: null },
      { future: { nested: true } },
      { subject: { ...subject, properties: { role: "x" } } },
      { action: { name: "read", properties: { method: "GET" } } },
    ];
    for (const extra of extras)
      expect(await app.post(ONE, { ...read, ...extra })).toMatchObject({
        status: 200,
        body: expect.toSatisfy((body) => JSON.stringify(body) === '{"decision":true}'),
      });
    expect((await app.post(ONE, ask("bob", "write"))).body).toEqual({ decision: false });
    expect(
      (await app.post(ONE, { ...read, subject: { type: "group", id: "alice" } })).body,
    ).toEqual({
      decision: false,
    });
  });

  test("gives its reason when asked", async () => {
    const { app } = await fixture();
    expect(
      (await app.post(ONE, ask("alice", "read", { explain: true }))).body.context,
    ).toMatchObject({
      path: ["Writer", "Reader"],
      transaction: "read",
    });
    expect(
      (await app.post(ONE, ask("bob", "write", { explain: true }))).body.context,
    ).toMatchObject({
      code: "not-allocated",
    });
  });

  test("is a 400, with a message, when malformed", async () => {
    const { app } = await fixture();
    const without = (entity, field) => ({
      ...read,
      [entity]: field && { ...read[entity], [field]: undefined },
    });
    const deep = `{"context":${'{"a":'.repeat(5000)}1${"}".repeat(5001)}`;
    const bodies = [
      ...Object.keys(read).flatMap((entity) => [
        without(entity),
        ...Object.keys(read[entity])
          .filter((field) => read[entity][field])
          .map((field) => without(entity, field)),
      ]),
      ...["", "{", "[]", "null", deep, Buffer.from([0x22, 0xff, 0x22])],
      ...[
        { subject: "alice" },
        { action: { name: 123 } },
        { context: { session: null } },
        { action: { name: "read", properties: { mode: ["read"] } } },
      ].map((bad) => ({ ...read, ...bad })),
    ];
    for (const body of bodies)
      expect(await app.post(ONE, body), JSON.stringify(body).slice(0, 99)).toMatchObject({
        status: 400,
        body: expect.any(String),
      });
    expect((await app.post(ONE, read, { "content-type": "text/plain" })).status).toBe(400);
    expect((await app.post(ONE, ask("x".repeat(2 ** 20), "read"))).status).toBe(413);
  });

  test("echoes the request's id, also on an error, and says how to authenticate", async () => {
    const { app, origin } = await fixture();
    const answers = [
      await app.post(ONE, read, { "x-request-id": "r-1" }),
      await clientOf(origin).post(ONE, read, { "x-request-id": "r-1" }),
    ];
    expect(
      answers.map(({ status, headers }) => [
        status,
        headers.get("x-request-id"),
        headers.get("content-type"),
      ]),
    ).toEqual([
      [200, "r-1", "application/json"],
      [401, "r-1", "application/json"],
    ]);
    expect(answers[1].headers.get("www-authenticate")).toMatch(/^Bearer/);
  });

  test("does not fall through to a laxer transaction for another spelling of a bound record", async () => {
    const bound = (transaction, object) => ({
      op: "addTransaction",
      transaction,
      action: "read",
      access: [{ object, modes: ["read"] }],
    });
    const { app } = await testApi([
      bound("docs", "doc"),
      bound("secret", "doc:Re\u0301sume\u0301"),
      role("Reader", ["docs"]),
      user("ann", "Reader"),
    ]);
    const ids = ["memo", "e\u0301", "R\u00e9sum\u00e9", "Re\u0301sume\u0301", "R\u00e9sum\u00e9 "];
    expect(await Promise.all(ids.map((id) => app.may("ann", "read", { type: "doc", id })))).toEqual(
      [true, true, false, false, false],
    );
    expect(
      (await app.post("/access/v1/evaluation", ask("ann", "read", { id: "x".repeat(65_537) })))
        .status,
    ).toBe(400);
  });

  test("means the closest binding, and is not fooled by a colon or a newline", async () => {
    const get = (transaction, object) => [
      {
        op: "addTransaction",
        transaction,
        action: "get",
        access: object ? [{ object, modes: ["read"] }] : [],
      },
    ];
    const { app } = await fixture(
      get("any"),
      get("docs", "doc"),
      get("secret", "doc:a:b"),
      get("route", "route:/todos"),
      ["any", "secret", "route"].map((name) => allocate("Reader", name)),
    );
    const may = (type, id, name = "get") => app.may("bob", name, { type, id });
    expect([
      await may("other", "1"),
      await may("doc", "1"),
      await may("doc", "a:b"),
      await may("route", "/todos"),
    ]).toEqual([true, false, true, true]);
    expect([
      await may("doc:a", "b"),
      await may("route:/todos", "1"),
      await may("x", "1", "get\nroute:/todos"),
      await app.may("admin", "rolebook:edit-policy"),
    ]).toEqual([false, false, false, false]);
  });
});

describe("a batch", () => {
  const actions = (...names) => names.map((name) => ({ action: { name } }));
  const bob = { subject: { type: "user", id: "bob" }, resource };

  test("fills each item from the defaults, in order, and marks one that is malformed", async () => {
    const { app } = await fixture();
    const answer = await app.post(MANY, {
      ...bob,
      evaluations: [
        ...actions("read", "write"),
        ask("alice", "write"),
        {},
        7,
        { action, subject: { id: "alice" } },
      ],
    });
    expect(decisions(answer)).toEqual([true, false, true, false, false, false]);
    expect(answer.body.evaluations[3].context.error.status).toBe(400);
  });

  test.each([
    ["execute_all", [false, true, false]],
    ["deny_on_first_deny", [false]],
    ["permit_on_first_permit", [false, true]],
  ])("with %s", async (evaluations_semantic, expected) => {
    const { app } = await fixture();
    expect(
      decisions(
        await app.post(MANY, {
          ...bob,
          options: { evaluations_semantic },
          evaluations: actions("write", "read", "write"),
        }),
      ),
    ).toEqual(expected);
  });

  test("without items is a single evaluation, and is refused when too long or of an unknown semantic", async () => {
    const { app } = await fixture();
    for (const evaluations of [undefined, []])
      expect((await app.post(MANY, { ...read, evaluations })).body).toEqual({ decision: true });
    for (const body of [
      bob,
      { ...read, evaluations: Array(1001).fill({}) },
      { ...read, options: { evaluations_semantic: "any" } },
    ])
      expect((await app.post(MANY, body)).status).toBe(400);
  });

  test("keeps the default's session unless an item names another", async () => {
    const { app } = await fixture();
    const session = (await app.open("alice", "Reader")).body.id;
    const other = (await app.open("alice", "Writer")).body.id;
    expect(
      decisions(
        await app.post(MANY, {
          ...ask("alice", "write", { session }),
          evaluations: [
            {},
            { context: null },
            { context: {} },
            { context: { explain: true } },
            { context: { session: other } },
          ],
        }),
      ),
    ).toEqual([false, false, false, false, true]);
  });
});

describe("a search", () => {
  test("finds subjects, ignoring an id, and actions; and nothing for what is unknown", async () => {
    const { app } = await fixture();
    const results = async (path, body) => (await app.post(path, body)).body.results;
    for (const who of [{ type: "user" }, subject])
      expect(await results(WHO, { ...read, subject: who })).toEqual([
        subject,
        { type: "user", id: "bob" },
      ]);
    expect(await results(WHAT, { subject, resource, context: { ip: "192.0.2.1" } })).toEqual([
      { name: "read" },
      { name: "write" },
    ]);
    expect([
      await results(WHO, { ...read, subject: { type: "spaceship" } }),
      await results(WHAT, ask("nobody")),
    ]).toEqual([[], []]);
    const incomplete = [
      [WHO, { subject, resource }],
      [WHO, { ...read, resource: { type: "record" } }],
      [WHAT, { subject }],
      [WHAT, { subject: { type: "user" }, resource }],
    ];
    for (const request of incomplete) expect((await app.post(...request)).status).toBe(400);
  });

  test("pages without skipping anyone while the policy changes, and refuses a token with another request", async () => {
    const db = await fixture(user("carl", "Reader"));
    const page = async (wanted, request = read) => db.app.post(WHO, { ...request, page: wanted });
    const first = (await page({ limit: 2 })).body;
    await db.commit({ op: "deassignUser", user: "alice", role: "Writer" });
    const token = first.page.next_token;
    expect((await page({ token })).body).toEqual({
      page: { next_token: "", count: 1 },
      results: [{ type: "user", id: "carl" }],
    });
    const refused = [
      await page({ token }, ask("alice", "write")),
      await page({ token, limit: 5 }),
      await page({ token: "made up" }),
    ];
    expect(refused.map(({ status }) => status)).toEqual([400, 400, 400]);
  });
});

describe("a resource search", () => {
  const gates = () =>
    testApi([
      binding("Open some", "open", "gate:north", "gate:east:2", "door:front"),
      binding("Open south", "open", "gate:south"),
      role("Porter", ["Open some"]),
      user("ida", "Porter"),
    ]);
  const search = ask("ida", "open", { type: "gate", id: "ignored" });

  test("lists the allowed records of one type, and nothing for what is unknown", async () => {
    const { app } = await gates();
    const results = async (more) => (await app.post(WHICH, { ...search, ...more })).body.results;
    for (const resource of [search.resource, { type: "gate" }])
      expect(await results({ resource })).toEqual(
        ["east:2", "north"].map((id) => ({ type: "gate", id })),
      );
    for (const unknown of [
      { resource: { type: "spaceship" } },
      { resource: { type: "gate:east" } },
      { subject: { type: "user", id: "nobody" } },
      { action: { name: "paint" } },
      { context: { session: "none" } },
    ])
      expect(await results(unknown)).toEqual([]);
    for (const missing of [
      { subject: undefined },
      { subject: { type: "user" } },
      { action: undefined },
      { resource: {} },
    ])
      expect((await app.post(WHICH, { ...search, ...missing })).status).toBe(400);
  });

  test("with a limit of 0 gives no results, and a token if there are any", async () => {
    const { app } = await gates();
    const page = async (wanted, request = search) =>
      (await app.post(WHICH, { ...request, page: wanted })).body;
    const first = await page({ limit: 0 });
    expect(first).toMatchObject({ results: [], page: { count: 0 } });
    const second = await page({ token: first.page.next_token, limit: 1 });
    const third = await page({ token: second.page.next_token });
    expect([second, third].map(({ results }) => results.map(({ id }) => id))).toEqual([
      ["east:2"],
      ["north"],
    ]);
    expect([
      third.page.next_token,
      (await page({ limit: 0 }, ask("ida", "paint"))).page.next_token,
    ]).toEqual(["", ""]);
  });

  test("gives, page by page, exactly the bound records that evaluation allows", async () => {
    const IDS = ["a", "b", "c", "c:d"];
    const OBJECTS = ["gate", "door:a", ...IDS.map((id) => `gate:${id}`)];
    const claim = fc.record({
      isBound: fc.boolean(),
      role: fc.constantFrom("Junior", "Senior", "Other"),
      limit: fc.constantFrom("none", "none", "mode", "own", "except"),
    });
    const claims = ["open", "shut"].flatMap((action) =>
      [null, ...OBJECTS].map((object) => ({ action, object })),
    );
    const { app, commit } = await testApi([
      role("Junior"),
      role("Senior", [], ["Junior"]),
      role("Other"),
      user("ida", "Senior"),
    ]);
    const session = (await app.open("ida", "Junior")).body.id;
    const totals = { allowed: 0, denied: 0 };
    for (const drawn of sample(fc.tuple(...claims.map(() => claim)), 15)) {
      const bound = claims
        .map((each, i) => ({ ...each, ...drawn[i], name: `t${i}` }))
        .filter(({ isBound }) => isBound);
      await commit(
        ...bound.map(({ name, action, object, role, limit }) => [
          binding(name, action, ...(object ? [object] : [])),
          {
            ...allocate(role, name),
            ...(limit === "mode" && object && { access: [{ object, modes: ["use"] }] }),
            ...(limit === "own" && { onlyOwn: "owner" }),
          },
        ]),
        {
          op: "assignUser",
          user: "ida",
          role: "Senior",
          except: bound
            .filter((each) => each.limit === "except" && each.role !== "Other")
            .map(({ name }) => name),
        },
      );
      const known = IDS.filter((id) => bound.some(({ object }) => object === `gate:${id}`));
      for (const [action, options] of [
        ["open", {}],
        ["open", { mode: "use" }],
        ["shut", { session }],
      ]) {
        const expected = [];
        for (const id of known)
          if (await app.may("ida", action, { type: "gate", id, ...options })) expected.push(id);
        // One record's properties must not be taken for every record's.
        const request = ask("ida", action, {
          type: "gate",
          properties: { owner: "ida" },
          ...options,
        });
        const found = [];
        let token;
        do {
          const { body } = await app.post(WHICH, { ...request, page: { limit: 2, token } });
          found.push(...body.results.map(({ id }) => id));
          token = body.page.next_token;
        } while (token);
        expect(found).toEqual(expected);
        totals.allowed += expected.length;
        totals.denied += known.length - expected.length;
      }
      await commit(bound.map(({ name }) => ({ op: "deleteTransaction", transaction: name })));
    }
    expect(Math.min(totals.allowed, totals.denied)).toBeGreaterThan(10);
  });
});

/** Each "user,transaction" that evaluation allows on some record, as both searches must too. */
async function allowedAt({ app }, unit) {
  const allowed = new Set();
  const pairs = USERS.flatMap((who) => TRANSACTIONS.map((what) => [who, what]));
  async function found(path, names, toRequest, toPair) {
    const lists = names.map(async (name) =>
      (await app.post(path, toRequest(name))).body.results.map((result) => toPair(name, result)),
    );
    return (await Promise.all(lists)).flat().sort();
  }
  for (const [type, mode] of [["file"], ["file", "read"], ["file", "write"], ["log"]]) {
    for (const owner of USERS) {
      const request = (who, what) => ask(who, what, { type, mode, properties: { owner, unit } });
      const answers = decisions(
        await app.post(MANY, { evaluations: pairs.map((pair) => request(...pair)) }),
      );
      const expected = pairs.filter((_, i) => answers[i]).map(String);
      expect(
        await found(
          WHO,
          TRANSACTIONS,
          (what) => request("", what),
          (what, { id }) => `${id},${what}`,
        ),
      ).toEqual(expected);
      if (!mode)
        expect(
          await found(
            WHAT,
            USERS,
            (who) => request(who, ""),
            (who, { name }) => `${who},${name}`,
          ),
        ).toEqual(expected);
      for (const pair of expected) allowed.add(pair);
    }
  }
  return allowed;
}

test("evaluation, the subject and action searches and the access report agree", async () => {
  const allows = { atUnits: 0, elsewhere: 0 };
  for (const history of sample(histories, 12)) {
    const db = await testApi([]);
    for (const { changes } of history)
      await db
        .commit(changes.map(dated))
        .catch((error) => isRefusal(error) || Promise.reject(error));
    const policy = await db.policy();
    const rows = [...accessRows(policy, Date.now())].filter(({ user }) => !user.service);
    for (const unit of [undefined, ...policy.units.sorted().slice(-1)]) {
      const allowed = await allowedAt(db, unit?.name);
      const reported = rows
        .filter((row) => reaches(policy, row.unit?.id ?? null, unit?.id ?? null))
        .map(({ user, transaction }) => `${user.name},${transaction.name}`);
      expect(allowed).toEqual(new Set(reported));
      allows[unit ? "atUnits" : "elsewhere"] += allowed.size;
    }
  }
  expect(Math.min(allows.atUnits, allows.elsewhere)).toBeGreaterThan(10);
});

test("discovery names this server's own endpoints, each of which answers", async () => {
  const { app, origin } = await fixture();
  const { policy_decision_point, ...endpoints } = (
    await clientOf(origin).send("GET", "/.well-known/authzen-configuration")
  ).body;
  expect(policy_decision_point).toBe(origin);
  expect(Object.keys(endpoints)).toHaveLength(5);
  for (const endpoint of Object.values(endpoints))
    expect((await app.post(endpoint.replace(origin, ""), read)).status).toBe(200);
});
