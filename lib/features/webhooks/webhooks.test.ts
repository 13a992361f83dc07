import { join } from "node:path";
import { Webhook } from "standardwebhooks";
import { expect, onTestFinished, test, vi } from "vitest";
import { metricsOf } from "@/lib/adapters/server/metrics";
import { newSecretKey, SecretKeys } from "@/lib/base/secret-keys";
import { AUDITOR } from "@/lib/engine/model/built-ins";
import { verifyTrail } from "@/lib/features/audit/trail/verify";
import { backUp } from "@/lib/features/backup/backup";
import { restore } from "@/lib/features/backup/restore";
import { DecisionLog } from "@/lib/features/decisions/log";
import { AddressGuard } from "@/lib/features/network/guard";
import { backlogs, openLanes } from "@/lib/features/queue/lanes";
import { Store } from "@/lib/store/store";
import { Installation, SECRET_KEY } from "@/lib/testing/installation";
import { newDatabase, query } from "@/lib/testing/postgresql";
import { startReceiver } from "@/lib/testing/receiver";
import { OPERATOR, setUpStore, testStore, trailOf } from "@/lib/testing/stores";
import { addWebhook, editWebhook, pauseWebhook, removeWebhook, rotateWebhook } from "./manage";
import { redeliver, retryDeliveries, testWebhook } from "./resend";
import { purgeWebhookHistory } from "./retention";
import { listDeliveries, listWebhooks } from "./views";
import { webhookRunner } from "./worker";

const STRICT = new AddressGuard([]);

function installation(settings) {
  const rolebook = new Installation(settings);
  onTestFinished(() => rolebook.remove());
  return rolebook;
}

/** A store with webhook 1, for `user.added`, to a receiver on loopback. */
async function hooked(it = undefined) {
  it ??= await testStore();
  const { store, commit } = it;
  const receiver = await startReceiver();
  onTestFinished(() => void receiver.close());
  const url = `${receiver.url}/path-token`;
  const { secret } = await addWebhook(store, OPERATOR, { url, events: ["user.added"] });
  const runner = webhookRunner(store, STRICT);
  return {
    ...it,
    receiver,
    secret,
    run: () => runner.runDue(),
    add: (...names) => commit(names.map((user) => ({ op: "addUser", user }))),
    names: () => receiver.events().map(({ data }) => data.name),
    view: async () => (await listWebhooks(store))[0],
  };
}

const verifies = (secret, { body, headers }) => {
  try {
    return Boolean(new Webhook(secret).verify(body, headers));
  } catch {
    return false;
  }
};

test("the chosen events arrive in order and signed, with both secrets for a day after a rotation", async () => {
  const { store, sql, commit, receiver, secret, run, add, names } = await hooked();
  await add("ann", "bob");
  await commit({ op: "addRole", role: "Payer" });
  await run();
  const rotated = await rotateWebhook(store, OPERATOR, 1);
  await add("cy");
  await run();
  await sql("update webhooks set old_secret_until = now() - interval '1 second'");
  await add("dee");
  await run();
  expect(names()).toEqual(["ann", "bob", "cy", "dee"]);
  const signed = receiver.requests.map((request) =>
    [secret, rotated].map((each) => verifies(each, request)),
  );
  expect(signed).toEqual([
    [true, false],
    [true, false],
    [true, true],
    [false, true],
  ]);
  for (const { headers, event } of receiver.requests) expect(headers["webhook-id"]).toBe(event.id);
});

test("a delivery is retried, given up visibly, and can be sent again with the same id and body", async () => {
  const { store, sql, receiver, run, add, view } = await hooked();
  receiver.answer = 500;
  await add("ann");
  await run();
  expect(await view()).toMatchObject({ status: "failing", pending: 1, failed: 0 });
  await expect(redeliver(store, OPERATOR, 1, 1)).rejects.toThrow("waiting to be sent already");
  const { registry } = metricsOf(store, new DecisionLog(store.db));
  expect(await registry.metrics()).toContain('rolebook_queue_jobs{lane="webhook-1"} 1');

  await sql("update rolebook_queue.job set retry_count = 14, start_after = now()");
  await run();
  expect([await view(), await backlogs(store.db)]).toMatchObject([{ pending: 0, failed: 1 }, []]);
  expect(await registry.metrics()).toContain(
    'rolebook_webhook_failed_deliveries{lane="webhook-1"} 1',
  );

  receiver.answer = 200;
  expect(await retryDeliveries(store, OPERATOR, 1)).toBe(1);
  await run();
  await redeliver(store, OPERATOR, 1, 1);
  await run();
  expect(await view()).toMatchObject({ status: "working", pending: 0, failed: 0 });
  expect(receiver.requests.map(({ body }) => body)).toEqual(
    Array(4).fill(receiver.requests[0].body),
  );
});

test("events wait while it is paused, by a person or by a 410, or while its key is missing", async () => {
  const { store, receiver, run, add, names, view } = await hooked();
  await pauseWebhook(store, OPERATOR, 1, true);
  await add("ann", "bob");
  await run();
  expect([names(), await view()]).toMatchObject([[], { status: "paused", entriesBehind: 2 }]);
  await pauseWebhook(store, OPERATOR, 1, false);
  const keyless = new Store(store.db, store.hooks, new SecretKeys({ keys: [newSecretKey()] }));
  await webhookRunner(keyless, STRICT).runDue();
  expect([names(), await listWebhooks(keyless)]).toMatchObject([[], [{ status: "no-key" }]]);

  receiver.answer = 410;
  await run();
  expect([names(), await view()]).toMatchObject([["ann"], { status: "paused", pending: 2 }]);
  receiver.answer = 204;
  await pauseWebhook(store, OPERATOR, 1, false);
  await run();
  expect(names()).toEqual(["ann", "ann", "bob"]);
});

test("a receiver that hangs on a large import holds a bounded queue, and delays no other", async () => {
  const { store, receiver, add, view } = await hooked();
  receiver.answer = () => undefined;
  const other = await startReceiver();
  onTestFinished(() => void other.close());
  await addWebhook(store, OPERATOR, { url: other.url, events: ["webhook.*"] });
  await add(...Array.from({ length: 2000 }, (_, index) => `user${index}`));
  await rotateWebhook(store, OPERATOR, 2);
  const stop = webhookRunner(store, STRICT).start();
  await vi
    .waitFor(
      () =>
        expect([other.events(), receiver.requests.length > 0]).toMatchObject([
          [{ type: "webhook.rotated" }],
          true,
        ]),
      60_000,
    )
    .finally(stop);
  const { pending, entriesBehind } = await view();
  expect([pending < 1000, entriesBehind]).toEqual([true, 2]);
});

test("the console may not point at loopback, and trust ends when it sets the address", async () => {
  const { store, root, receiver, run, add, names, view } = await hooked(await setUpStore());
  for (const host of ["127.0.0.1", "2130706433", "0x7f.1", "[::ffff:127.0.0.1]"]) {
    const url = receiver.url.replace("127.0.0.1", host);
    await expect(addWebhook(store, root, { url }, STRICT)).rejects.toThrow("a loopback address");
    await expect(editWebhook(store, root, 1, { url }, STRICT)).rejects.toThrow(
      "a loopback address",
    );
  }
  await editWebhook(store, root, 1, { description: "Still trusted" });
  expect((await testWebhook(store, root, 1, STRICT)).status).toBe(204);

  // What was allowed when it was saved is checked again at each connection.
  await editWebhook(store, root, 1, { url: receiver.url }, new AddressGuard(["127.0.0.1"]));
  await add("ann");
  await run();
  expect((await testWebhook(store, root, 1, STRICT)).error).toContain("a loopback address");
  expect(await view()).toMatchObject({
    isTrusted: false,
    status: "failing",
    pending: 1,
    failed: 0,
  });
  expect(names()).toEqual([undefined]);
});

test("an auditor changes nothing, and no credential is stored in the clear or shown", async () => {
  const it = await hooked(await setUpStore());
  const { store, sql, root, receiver, secret } = it;
  await it.commit(
    { op: "addUser", user: "audrey" },
    { op: "assignUser", user: "audrey", role: AUDITOR },
  );
  const auditor = await it.actor("audrey", AUDITOR);
  receiver.answer = (response, { url }) => response.writeHead(404).end(`No ${url}`);
  await it.run();
  const attempts = [
    () => addWebhook(store, auditor, { url: receiver.url }),
    () => editWebhook(store, auditor, 1, { events: [] }),
    () => pauseWebhook(store, auditor, 1, true),
    () => redeliver(store, auditor, 1, 1),
    ...[rotateWebhook, removeWebhook, testWebhook, retryDeliveries].map(
      (work) => () => work(store, auditor, 1),
    ),
  ];
  for (const attempt of attempts) await expect(attempt()).rejects.toThrow("does not allow");
  const excerptFor = async (actor) =>
    (await listDeliveries(await it.caller(actor), 1, {})).rows[0].attempts[0].excerpt;
  expect([await excerptFor(root), await excerptFor(auditor)]).toEqual(["No /…", ""]);

  const tables = ["webhooks", "webhook_deliveries", "trail_parts", "rolebook_queue.job"];
  const stored = JSON.stringify(await Promise.all(tables.map((table) => sql(`table ${table}`))));
  for (const hidden of ["path-token", secret.slice(6)]) expect(stored).not.toContain(hidden);
  expect(await trailOf(it)).toContain(`Added webhook 1 to ${receiver.url}, for user.added`);
  expect((await verifyTrail(store.db)).faults).toEqual([]);
  await sql("update webhooks set is_paused = true");
  expect((await verifyTrail(store.db)).faults).toEqual(["Webhook 1 was changed with no entry."]);
});

test("a restore under a running worker sends what the backup owed, and nothing that came later", async () => {
  const { store, receiver, run, add, names } = await hooked();
  await add("delivered");
  await run();
  receiver.answer = 500;
  await add("queued");
  await run();
  await add("unread");
  const path = join(installation().folder, "all.gz");
  await backUp(store.db, path);
  await add("undone");
  await run();
  await retryDeliveries(store, OPERATOR, 1);

  await restore(store.db, path, true);
  Object.assign(receiver, { answer: 204, requests: [] });
  await add("afterwards");
  await run();
  expect(names()).toEqual(["queued", "unread", "afterwards"]);
});

test("old deliveries are purged but waiting ones never, and a deleted webhook leaves nothing", async () => {
  const { store, sql, receiver, run, add } = await hooked();
  await add("old", "recent");
  await run();
  receiver.answer = 500;
  await add("waiting");
  await run();
  await sql("update webhook_deliveries set updated_at = now() - interval '31 days' where id <> 2");
  await purgeWebhookHistory(store.db);
  expect(await sql("select id::int from webhook_deliveries order by 1")).toEqual([
    { id: 2 },
    { id: 3 },
  ]);

  await removeWebhook(store, OPERATOR, 1);
  expect(await backlogs(store.db)).toEqual([]);
  await purgeWebhookHistory(store.db);
  const left = [
    await openLanes(store.db),
    await sql("table webhook_deliveries"),
    await sql("table event_readers"),
  ];
  expect([left, (await verifyTrail(store.db)).faults]).toEqual([[[], [], []], []]);
});

test("the commands, as a database user who at first may not create the queue", async () => {
  const owners = await newDatabase();
  const url = new URL(owners);
  const name = url.pathname.slice(1);
  await query(
    owners,
    `create role ${name} login password 'p'; grant create on schema public to ${name}`,
  );
  Object.assign(url, { username: name, password: "p" });
  const rolebook = installation({ DATABASE_URL: url.href, ROLEBOOK_SECRET_KEY: SECRET_KEY });
  const receiver = await startReceiver(503);
  onTestFinished(() => void receiver.close());
  const add = ["webhook", "add", `${receiver.url}/?key=1`, "--events", "user.*,role.added"];

  const { status, stdout, stderr } = await rolebook.run(add);
  expect([status, stdout]).toEqual([1, ""]);
  await query(owners, stderr.match(/GRANT CREATE .*;/)[0]);
  const secret = await rolebook.must(...add);
  expect(secret).toMatch(/^whsec_\S{44}\n$/);
  const failed = await rolebook.run(["webhook", "test", "2"]);
  expect([failed.status, failed.stderr]).toEqual([1, expect.stringContaining("Answered 503.")]);
  expect(verifies(secret, receiver.requests[0])).toBe(true);
  expect(await rolebook.must("webhook", "list")).toContain(
    `\n2\t${receiver.url}\tfailing\t0\t0\trole.added,user.*\t\n`,
  );
});

test("the embedded database needs no setting for a webhook", async () => {
  expect(await installation().must("webhook", "add", "http://127.0.0.1/never-sent")).toMatch(
    /^whsec_/,
  );
});
