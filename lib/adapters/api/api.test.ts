import { readFileSync } from "node:fs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { connect, inTransaction } from "@/db/connection";
import { SCIM_ENDPOINTS } from "@/lib/adapters/scim/handler";
import { logger } from "@/lib/base/log";
import { simulateChanges } from "@/lib/engine/changes/apply";
import { ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { changeSchema } from "@/lib/engine/model/changes";
import { allocate, assign, exception, inherit, role, rule, user } from "@/lib/engine/testing/desk";
import { revokeKey, rotateKey } from "@/lib/features/applications/keys";
import { DecisionLog } from "@/lib/features/decisions/log";
import { replayDecisions } from "@/lib/features/decisions/replay";
import { recordKey } from "@/lib/features/decisions/request";
import { purgeExpired } from "@/lib/features/decisions/retention";
import { ask, clientOf, testApi } from "@/lib/testing/api";
import { OPERATOR, setUpStore } from "@/lib/testing/stores";
import { ROUTES } from "./routes";

const PAYMENTS = [
  role("Staff", ["read"]),
  role("Clerk", ["initiate"], ["Staff"]),
  role("Boss", ["authorize"], ["Staff"]),
  user("ann", "Clerk", "Boss"),
  user("bob", "Clerk"),
];
const ONE_HAT = rule("One hat", "session-roles", ["Clerk", "Boss"]);
const FOUR_EYES = rule("Four eyes", "per-record", ["initiate", "authorize"]);
const payments = (...more) => testApi([...PAYMENTS, ...more]);
const statuses = (answers) => answers.map(({ status }) => status);

test("each route answers only the roles that may use it", async () => {
  const db = await payments();
  const keys = {
    app: db.app,
    admin: db.admin,
    auditor: db.auditor,
    directory: await db.keyed("okta", "provisioner"),
    monitor: await db.keyed("prometheus", "monitor"),
  };
  const allowed = (path) =>
    [
      [/^\/scim/, ["directory"]],
      [/^\/metrics/, ["monitor"]],
      [/authorized-roles/, ["app", "admin", "auditor"]],
      [/access|sessions|executions|allowed-units/, ["app"]],
      [/./, ["admin", "auditor"]],
    ].find(([pattern]) => pattern.test(path))[1];
  const scim = [...SCIM_ENDPOINTS.keys()].flatMap((name) =>
    ["", "/x", "/.search"].flatMap((id) =>
      ["GET", "POST", "PUT", "PATCH", "DELETE"].map((method) => ({
        method,
        path: `/scim/v2/${name}${id}`,
      })),
    ),
  );
  for (const { method, path } of [...ROUTES, ...scim, { method: "GET", path: "/metrics" }]) {
    const status = async (client) =>
      (
        await client.send(
          method,
          path.replace("{id}", "x"),
          method.startsWith("P") ? {} : undefined,
        )
      ).status;
    for (const key of [undefined, "rbk_wrong"])
      expect(await status(clientOf(db.origin, key)), path).toBe(401);
    for (const [who, client] of Object.entries(keys))
      expect((await status(client)) === 403, `${path} as ${who}`).toBe(
        !allowed(path).includes(who),
      );
  }
  const changes = [assign("bob", "Boss")];
  expect(
    statuses([
      await db.auditor.change(changes),
      await db.auditor.post("/api/v1/changes", { changes, dryRun: true }),
    ]),
  ).toEqual([403, 200]);
  expect(await db.app.may("bob", "authorize")).toBe(false);
});

test("the OpenAPI document has every route, and the manual maps all 43 of the ANSI functions to something that exists", async () => {
  const { paths } = await (await payments()).app.get("openapi.json");
  for (const { method, path } of ROUTES)
    expect(paths[path][method.toLowerCase()].responses.default).toBeDefined();
  expect(
    paths["/access/v1/evaluation"].post.requestBody.content["application/json"].schema.required,
  ).toEqual(["subject", "action", "resource"]);
  expect(JSON.stringify(paths["/api/v1/changes"])).toContain('"allocateTransaction"');

  const rows = readFileSync("docs/reference/ansi.md", "utf8")
    .split("\n")
    .filter((line) => /^\| [A-Z]\w+[A-Z]/.test(line));
  expect(new Set(rows.flatMap((line) => line.split("|")[1].match(/\w+/g))).size).toBe(43);
  const known = [
    ...changeSchema.options.map(({ shape }) => shape.op.value),
    ...ROUTES.map(({ method, path }) => `${method} ${path}`),
  ];
  for (const line of rows) expect(known).toContain(line.match(/`([^`?]+)/)[1]);
});

describe("a session", () => {
  test("is opened, gains and drops roles within the rules, lists its transactions, and is closed", async () => {
    const { app } = await payments(ONE_HAT);
    expect(
      (await app.get("authorized-roles?user=ann")).roles.map(({ name, assigned }) => [
        name,
        assigned,
      ]),
    ).toEqual([
      ["Boss", true],
      ["Clerk", true],
      ["Staff", false],
    ]);
    expect(
      statuses([
        await app.open("bob", "Boss"),
        await app.open("ANN", "Boss"),
        await app.open("ann", "boss"),
        await app.open("ann", "Boss", "Clerk"),
      ]),
    ).toEqual([403, 403, 403, 409]);
    const { id } = (await app.open("ann", "Clerk")).body;
    const roles = `/api/v1/sessions/${id}/roles`;
    const listed = async () =>
      (await app.get(`sessions/${id}/transactions`)).transactions.map(({ name }) => name);
    expect(await app.post(roles, { role: "Boss" })).toMatchObject({
      status: 409,
      body: { error: { code: "rule" } },
    });
    expect(await listed()).toEqual(["initiate", "read"]);
    expect(
      statuses([
        await app.send("DELETE", `${roles}?role=Clerck`),
        await app.send("DELETE", `${roles}?role=Clerk`),
      ]),
    ).toEqual([400, 200]);
    expect([await listed(), await app.may("ann", "read", { session: id })]).toEqual([[], false]);
    await app.post(roles, { role: "Boss" });
    expect(await app.may("ann", "authorize", { session: id })).toBe(true);
    expect((await app.send("DELETE", `/api/v1/sessions/${id}`)).status).toBe(204);
    expect([
      await app.may("ann", "authorize", { session: id }),
      (await app.get(`sessions/${id}`)).error.code,
    ]).toEqual([false, "not-found"]);
  });

  test("ends when it expires, and for good when its user is disabled", async () => {
    const db = await payments();
    const ann = (await db.app.open("ann", "Clerk")).body.id;
    const bob = (await db.app.open("bob", "Clerk")).body.id;
    await db.sql(
      "update application_sessions set expires_at = now() - interval '1 second' where user_id = (select id from users where name = 'ann')",
    );
    for (const enabled of [false, true])
      await db.commit({ op: "updateUser", user: "bob", enabled });
    expect([
      await db.app.may("ann", "read", { session: ann }),
      await db.app.may("bob", "read", { session: bob }),
    ]).toEqual([false, false]);
  });

  test("does not get a role back that its user lost and was given again", async () => {
    const db = await payments();
    const clerk = (await db.app.open("ann", "Clerk")).body.id;
    const staff = (await db.app.open("ann", "Staff")).body.id;
    await db.commit({ op: "deassignUser", user: "ann", role: "Clerk" });
    await db.commit(assign("ann", "Clerk"));
    expect([
      await db.app.may("ann", "initiate", { session: clerk }),
      await db.app.may("ann", "read", { session: staff }),
    ]).toEqual([false, true]);
  });

  test("that is refused for an unknown user or role is logged too", async () => {
    const db = await payments();
    expect(
      statuses([await db.app.open("ghost", "Clerk"), await db.app.open("ann", "Nope")]),
    ).toEqual([403, 403]);
    await db.log.flush();
    expect(await db.sql("select user_name, reason from decisions order by id")).toEqual([
      { user_name: "ghost", reason: "unknown-user" },
      { user_name: "ann", reason: "role-not-authorized" },
    ]);
  });

  test("can be required of an application", async () => {
    const db = await payments();
    await db.keyed("strict", "application", { requiresSessions: true });
    const strict = await db.keyed("strict", "application");
    const session = (await strict.open("bob", "Clerk")).body.id;
    expect([
      await strict.may("bob", "read"),
      await strict.execute("bob", "read"),
      await strict.may("bob", "read", { session }),
    ]).toEqual([false, false, true]);
  });
});

describe("an execution", () => {
  test("counts for a rule that is added later, whatever its record is called, and keeps its user from being deleted", async () => {
    const db = await payments();
    const records = [
      { id: "a\0b" },
      { id: "x".repeat(50_000) },
      { id: "\ud800" },
      { type: "a:b", id: "c" },
    ];
    for (const record of records)
      expect(await db.app.execute("ann", "initiate", record)).toBe(true);
    await db.commit(FOUR_EYES);
    for (const record of records)
      expect(await db.app.execute("ann", "authorize", record)).toBe(false);
    for (const record of [{ id: "x".repeat(50_001) }, { type: "a", id: "b:c" }])
      expect(await db.app.execute("ann", "authorize", record)).toBe(true);
    expect(await db.app.execute("ann", "authorize", { id: "" })).toBe(false);
    await expect(db.commit({ op: "deleteUser", user: "ann" })).rejects.toThrow(/has acted/);
  });

  test("that waits for a stuck record holds up no other decision", async () => {
    const db = await payments();
    const stuck = await db.store.db.$client.connect();
    await stuck.query("select pg_advisory_lock(hashtextextended($1, 0))", [
      recordKey({ type: "record", id: "1" }),
    ]);
    const waiting = Promise.all(
      Array.from({ length: 20 }, () => db.app.execute("ann", "initiate")),
    );
    const waiters = async () =>
      (
        await db.sql(
          "select from pg_stat_activity where datname = current_database() and wait_event = 'advisory'",
        )
      ).length;
    await expect.poll(waiters).toBe(1);
    expect(await db.app.execute("ann", "initiate", { id: "2" })).toBe(true);
    expect(await waiters()).toBe(1);
    stuck.release(true);
    expect(await waiting).toEqual(Array(20).fill(true));
  });

  test("sees those in its own group, and one that fails there fails no other", async () => {
    const db = await payments();
    await db.commit(FOUR_EYES);
    const quiet = vi.spyOn(logger, "error").mockImplementation(() => {});
    onTestFinished(() => quiet.mockRestore());
    const both = (id) =>
      Promise.all(["initiate", "authorize"].map((action) => db.app.execute("ann", action, { id })));
    const ids = Array.from({ length: 20 }, (_, i) => `r${i}`);
    for (const answers of await Promise.all(ids.map(both)))
      expect(answers.sort()).toEqual([false, true]);
    const [{ commits }] = await db.sql(
      "select count(distinct xmin::text)::int as commits from executions",
    );
    expect(commits).toBeLessThan(20);

    await db.sql("alter table executions add constraint broken check (resource_id <> 'new r7')");
    const answers = await Promise.all(
      ids.map((id) => db.app.execute("ann", "initiate", { id: `new ${id}` })),
    );
    expect(answers).toEqual(ids.map((id) => (id === "r7" ? undefined : true)));
    expect(await db.sql("table executions")).toHaveLength(39);
  });

  test("that can't be recorded is not allowed", async () => {
    const db = await payments();
    const quiet = vi.spyOn(logger, "error").mockImplementation(() => {});
    onTestFinished(() => quiet.mockRestore());
    await db.sql("alter table executions add constraint broken check (false)");
    expect(await db.app.post("/api/v1/executions", ask("ann", "initiate"))).toMatchObject({
      status: 503,
      body: { error: { code: "unavailable" } },
    });
  });
});

describe("changes", () => {
  test("are refused whole, with the status that the cause calls for", async () => {
    const db = await payments(
      rule("Apart", "static-roles", ["Clerk", "Boss"], { mode: "monitor" }),
    );
    const { revision } = (await db.admin.change(assign("bob", "Clerk"))).body;
    const post = (change, more = {}) =>
      db.admin.post("/api/v1/changes", { changes: [assign("bob", "Boss"), change], ...more });
    const enforce = { op: "updateRule", rule: "Apart", mode: "enforce" };
    const answers = [
      await post(enforce),
      await post(enforce, { dryRun: true }),
      await post(inherit("Staff", "Boss")),
      await post(user("cy")[0], { baseRevision: revision - 1 }),
    ];
    expect(answers.map(({ status, body }) => `${status} ${body.error.code}`)).toEqual([
      "409 rule",
      "409 rule",
      "409 cycle",
      "409 stale",
    ]);
    expect(answers[0].body.error.problems.map((problem) => problem.user).sort()).toEqual([
      "ann",
      "bob",
    ]);
    expect(
      statuses([
        await post(assign("cy", "Boss")),
        await post({ op: "fly" }),
        await post(assign("ann", "Boss", { untill: "2030-01-01" })),
        await post(user("cy")[0], { dryrun: true }),
      ]),
    ).toEqual([400, 400, 400, 400]);
    expect(await db.app.may("bob", "authorize")).toBe(false);
    expect((await post(user("cy")[0], { baseRevision: revision })).body).toMatchObject({
      revision: revision + 1,
      violations: { made: 1 },
    });
  });

  test("with a great many faults get the first", async () => {
    const { admin } = await payments();
    const { status, body } = await admin.change(
      Array(5).fill(rule("R", "per-record", Array(250_000).fill(0))),
    );
    expect([status, body.error.message]).toEqual([
      400,
      expect.stringMatching(/^changes\.0\.members\.0: [^;]*$/),
    ]);
    expect(
      (await admin.change(Array(100_001).fill({ op: "addRole", role: "R" }))).body.error.message,
    ).toContain("100000");
  });

  test("and reviews meet: what one writes, the other reads", async () => {
    const { admin, auditor } = await payments(ONE_HAT);
    await admin.change(
      { op: "addTransaction", transaction: "open", access: { file: ["read", "write"] } },
      allocate("Staff", "open", { access: { file: ["read"] } }),
      assign("bob", "Clerk", { until: "2999-01-01", except: ["read"] }),
    );
    expect((await auditor.get("assignments?user=bob")).assignments).toEqual([
      {
        user: "bob",
        role: "Clerk",
        from: null,
        until: "2999-01-01T00:00:00.000Z",
        except: ["read"],
      },
    ]);
    expect([
      (await auditor.get("assignments?role=Staff")).assignments,
      (await auditor.get("authorized-users?role=Staff")).users,
    ]).toEqual([[], ["ann", "bob"]]);
    const open = {
      name: "open",
      action: "open",
      allocations: [
        { role: "Staff", access: [{ object: "file", modes: ["read"] }], onlyOwn: null },
      ],
    };
    for (const whose of ["role=Boss", "user=ann"])
      expect((await auditor.get(`transactions?${whose}&object=file`)).transactions).toEqual([open]);
    expect((await auditor.get("rules?rule=One+hat")).rules).toEqual([
      {
        name: "One hat",
        kind: "session-roles",
        mode: "enforce",
        members: ["Boss", "Clerk"],
        atMost: 1,
      },
    ]);
    expect([
      (await auditor.get("assignments")).error.code,
      (await auditor.get("assignments?user=zed")).error.code,
    ]).toEqual(["invalid", "not-found"]);
    expect((await auditor.get("policy")).policy.users.map(({ name }) => name)).toEqual([
      "ann",
      "bob",
    ]);
  });
});

describe("a key", () => {
  test("is stored only as a hash, and stops when it expires, is revoked, or its grace after rotation ends", async () => {
    const db = await payments();
    const works = async (client) =>
      (await client.post("/access/v1/evaluation", ask("bob", "read"))).status;
    const token = await rotateKey(db.store, OPERATOR, 1);
    const next = clientOf(db.origin, token);
    expect(
      JSON.stringify([await db.sql("table api_keys"), await db.sql("table trail_entries")]),
    ).not.toContain(token.slice(4, -4));
    expect([await works(db.app), await works(next)]).toEqual([200, 200]);
    vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 25 * 3_600_000 });
    onTestFinished(() => vi.useRealTimers());
    expect([await works(db.app), await works(next)]).toEqual([401, 200]);
    await revokeKey((await db.another()).store, OPERATOR, 4);
    expect(await works(next)).toBe(401);
  });

  test("counts as whoever made it, and ends when they leave", async () => {
    const db = await testApi(
      [
        ...PAYMENTS,
        user("eve", ADMINISTRATOR, "Clerk"),
        rule("Apart", "static-roles", ["Clerk", "Boss"], { mode: "monitor" }),
      ],
      await setUpStore(),
    );
    const hers = await db.keyed(
      "script",
      "administrator",
      {},
      await db.actor("eve", ADMINISTRATOR),
    );
    expect(
      (await hers.change(assign("eve", "Boss"), exception("Apart", "eve", "2999-01-01"))).body.error
        .message,
    ).toMatch(/own exception/);
    await hers.change(assign("eve", "Boss"));
    expect(
      (await db.app.post("/access/v1/evaluation", ask("eve", "authorize", { explain: true }))).body
        .context.reason,
    ).toContain("self-granted");
    await db.commit({ op: "offboardUser", user: "eve" });
    expect((await hers.change(user("cy"))).status).toBe(401);
    await expect(db.keyed("ann", "administrator")).rejects.toThrow(/already a person/);
  });
});

describe("the decision log", () => {
  test("says who asked what, in which roles, and why; and forgets after the retention", async () => {
    const db = await payments(ONE_HAT);
    const session = (await db.app.open("ann", "Clerk")).body.id;
    await db.app.open("ann", "Clerk", "Boss");
    await db.app.may("ann", "authorize", { session, id: "17", properties: { secret: "hunter2" } });
    await db.app.execute("no\0body", "read");
    await db.log.flush();
    const rows = await db.sql(
      "select kind, user_name, role_names, action, resource_id, allowed, reason, application_name from decisions order by id",
    );
    expect(rows.map(Object.values)).toEqual([
      ["activation", "ann", ["Clerk"], null, null, true, null, "app"],
      ["activation", "ann", ["Clerk", "Boss"], null, null, false, "session-rule", "app"],
      ["evaluation", "ann", ["Clerk"], "authorize", "17", false, "not-allocated", "app"],
      ["execution", "no\ufffdbody", null, "read", "1", false, "unknown-user", "app"],
    ]);
    expect(JSON.stringify(await db.sql("table decisions"))).not.toMatch(
      new RegExp(`hunter2|${session}`),
    );
    expect(await db.sql("select id from api_keys where used_at is not null")).toEqual([{ id: 1 }]);
    await db.sql(
      "select open_decision_day(current_date - days) from generate_series(29, 32) as days",
    );
    await db.sql(
      "update decisions set at = now() - interval '1 day' * (case when allowed then 31 else 30 end)",
    );
    await purgeExpired(db.store.db, 30);
    expect(await db.sql("select id from decisions")).toHaveLength(3);
  });

  test("holds a bounded amount while the database is away, writes it afterwards, and says what it dropped", async () => {
    const db = await payments();
    const errors = vi.spyOn(logger, "error").mockImplementation(() => {});
    onTestFinished(() => errors.mockRestore());
    const log = new DecisionLog(db.store.db, 2000);
    const version = await db.store.current();
    const ann = version.policy.users.named("ann");
    await db.sql("alter table decisions rename to away");
    for (let i = 0; i < 100; i++)
      log.activation(
        { ...version, at: Date.now(), key: { application: ann.id } },
        ann,
        [],
        null,
        [],
      );
    await log.flush();
    await db.sql("alter table away rename to decisions");
    await log.flush();
    const { length: written } = await db.sql("table decisions");
    expect(written).toSatisfy((count) => count > 5 && count < 20);
    expect(errors).toHaveBeenLastCalledWith(
      { dropped: 100 - written },
      "The decision log was full",
    );
  });

  test("a batch that timed out is written once, though the database gets to it later", async () => {
    const db = await payments();
    const errors = vi.spyOn(logger, "error").mockImplementation(() => {});
    const hasty = connect(db.store.db.$client.options.connectionString);
    hasty.$client.options.query_timeout = 500;
    onTestFinished(() => (errors.mockRestore(), hasty.$client.end()));
    const log = new DecisionLog(hasty);
    const version = await db.store.current();
    const ann = version.policy.users.named("ann");
    await db.sql("select open_decision_day(current_date)");
    log.activation({ ...version, at: Date.now(), key: { application: ann.id } }, ann, [], null, []);
    await inTransaction(db.store.db, async (tx) => {
      await tx.execute("lock table decisions in share mode");
      await log.flush();
      expect(log.backlog).toBe(1);
    });
    await expect.poll(() => log.flush().then(() => log.backlog), { timeout: 30_000 }).toBe(0);
    expect(await db.sql("table decisions")).toHaveLength(1);
  });

  test("is replayed against a draft, with each request's session, owner and record history", async () => {
    const db = await payments(allocate("Staff", "read", { onlyOwn: "owner" }));
    const session = (await db.app.open("ann", "Boss")).body.id;
    for (let i = 0; i < 3; i++)
      await db.app.may("ann", "read", { session, properties: { owner: "ann" } });
    await db.app.may("ann", "read", { properties: { owner: "ann" } });
    await db.app.may("bob", "authorize");
    for (const id of ["own", "other"])
      await db.app.execute(id === "own" ? "ann" : "bob", "initiate", { id });
    for (const id of ["own", "other"]) await db.app.execute("ann", "authorize", { id });
    await db.log.flush();
    const policy = await db.policy();
    const replay = async (change) => {
      const { denied, allowed } = await replayDecisions(
        db.store.db,
        simulateChanges(policy, [change], OPERATOR, Date.now()),
      );
      return [denied, allowed].map((side) =>
        side.map(
          ({ user, transaction, requests }) =>
            `${policy.users.get(user).name} ${policy.transactions.get(transaction).name} ${requests}`,
        ),
      );
    };
    expect(await replay({ op: "deleteInheritance", senior: "Boss", junior: "Staff" })).toEqual([
      ["ann read 3"],
      [],
    ]);
    expect(await replay(FOUR_EYES)).toEqual([["ann authorize 1"], []]);
    expect(await replay(assign("bob", "Boss"))).toEqual([[], ["bob authorize 1"]]);
  });
});
