// Real processes, under load.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { connect as connectTo, inTransaction } from "@/db/connection";
import { freePort } from "@/db/embedded/cluster";
import { lockMigrations, migrations } from "@/db/migrate";
import { administratorCookie, callAction } from "@/lib/testing/actions";
import { ask, clientOf } from "@/lib/testing/api";
import { Installation } from "@/lib/testing/installation";
import { isWaitingForLock, newDatabase, query } from "@/lib/testing/postgresql";
import { relayTo } from "@/lib/testing/relay";
import { keysFor, startTraffic, until } from "@/lib/testing/traffic";

async function busy(settings = {}) {
  const rolebook = new Installation(settings);
  onTestFinished(() => rolebook.remove());
  const keys = await keysFor(rolebook);
  const server = await rolebook.serve();
  const traffic = startTraffic([server.url], keys);
  onTestFinished(() => traffic.stop());
  await traffic.progress();
  async function check() {
    await traffic.progress();
    await traffic.check((await rolebook.must("database", "url")).trim());
    await rolebook.must("audit", "verify");
  }
  return { rolebook, keys, server, traffic, check };
}

async function slowRequest({ url }, key) {
  const body = JSON.stringify(ask("ann", "draft"));
  const socket = connect(Number(new URL(url).port), "127.0.0.1");
  await once(socket, "connect");
  const head = [
    `authorization: Bearer ${key}`,
    "content-type: application/json",
    `content-length: ${body.length}`,
    "connection: close",
    "expect: 100-continue",
  ];
  socket.write(
    `POST /access/v1/evaluation HTTP/1.1\r\nhost: rolebook\r\n${head.join("\r\n")}\r\n\r\n${body.slice(0, 9)}`,
  );
  await once(socket, "data");
  return {
    finish: () => (socket.write(body.slice(9)), text(socket)),
    abandon: () => socket.destroy(),
  };
}

test("kill -9 of the server loses nothing that it acknowledged", async () => {
  const { rolebook, server, check } = await busy();
  await server.stop("SIGKILL");
  await rolebook.serve({ PORT: new URL(server.url).port });
  await check();
});

test("kill -9 of PostgreSQL loses nothing, and service returns by itself", async () => {
  const { rolebook, check } = await busy();
  const postmaster = () =>
    parseInt(readFileSync(join(rolebook.data, "postgresql/data/postmaster.pid"), "utf8"));
  const first = postmaster();
  const backends = await query(
    (await rolebook.must("database", "url")).trim(),
    "select pid from pg_stat_activity where pid <> pg_backend_pid()",
  );
  for (const pid of [first, ...backends.map(({ pid }) => pid)]) {
    try {
      process.kill(pid, "SIGKILL");
    } catch (error) {
      expect(error.code).toBe("ESRCH");
    }
  }
  await check();
  expect(postmaster()).not.toBe(first);
});

test("connections that are cut, again and again, lose nothing", async () => {
  const relay = await relayTo(await newDatabase());
  const { traffic, check } = await busy({ DATABASE_URL: relay.url });
  for (let round = 0; round < 8; round++) {
    relay.cut();
    await traffic.progress();
  }
  await check();
});

test("a connection that goes silent gives no allow, and is replaced", async () => {
  const direct = await newDatabase();
  const relay = await relayTo(direct);
  const rolebook = new Installation({ DATABASE_URL: direct });
  onTestFinished(() => rolebook.remove());
  const keys = await keysFor(rolebook);
  const app = clientOf((await rolebook.serve({ DATABASE_URL: relay.url })).url, keys.app);
  expect(await app.may("ann", "draft")).toBe(true);
  relay.silence();
  await rolebook.load({ users: [{ name: "ann", enabled: false }] });
  expect(await app.may("ann", "draft")).not.toBe(true);
  await until(async () => (await app.may("ann", "draft")) === false);
  relay.cut();
});

test("slow clients hold nobody up, and a shutdown answers them and writes the whole log", async () => {
  const databaseUrl = await newDatabase();
  const { server, keys, traffic } = await busy({ DATABASE_URL: databaseUrl });
  const [last, ...others] = await Promise.all(
    Array.from({ length: 50 }, () => slowRequest(server, keys.app)),
  );
  await traffic.progress();
  for (const { abandon } of others) abandon();
  const stopped = server.stop();
  await until(() => server.output().includes('"msg":"Stopping"'));
  expect(await last.finish()).toContain('{"decision":true}');
  expect(await stopped).toBe(0);
  await traffic.check(databaseUrl);
  expect(
    await query(databaseUrl, "select count(*)::int from decisions where kind = 'evaluation'"),
  ).toEqual([{ count: traffic.done.evaluated + 1 }]);
  const logged = server
    .output()
    .split("\n")
    .filter((line) => line.startsWith("{"));
  expect(logged.map((line) => JSON.parse(line).msg)).toEqual([
    expect.stringContaining("Set ROLEBOOK_SECRET_KEY"),
    "Started",
    "Stopping",
  ]);
});

test("a large import runs apart, and a download that is abandoned ends its work", async () => {
  const databaseUrl = await newDatabase();
  const { rolebook, server, traffic, check } = await busy({ DATABASE_URL: databaseUrl });
  await rolebook.must("recover", "root");
  const headers = { cookie: await administratorCookie(databaseUrl, "root") };
  const rows = (header, row) =>
    [header, ...Array.from({ length: 3000 }, (_, i) => row(i))].join("\n");
  const upload = async (...tables) => {
    const form = new FormData();
    tables.forEach((table, i) => form.append("files", new File([table], `${i}.csv`)));
    return (await callAction(server.url, "importUploads", [form, {}], headers)).text();
  };
  const tables = [
    rows("user,role", (i) => `person ${i},Everyone`),
    rows("role,transaction", (i) => `Everyone,transaction ${i}`),
  ];
  expect(await upload(...tables, "senior,junior\nEveryone,Everyone")).toContain(
    "can't inherit from itself",
  );
  expect(await upload(...tables)).toContain('{"ok":true');
  expect(await (await fetch(`${server.url}/downloads/policy.yaml`, { headers })).text()).toContain(
    "person 2999",
  );

  const monitor = clientOf(server.url, await rolebook.key("monitor"));
  const downloads = async () =>
    /^rolebook_downloads (\d+)/m.exec((await monitor.send("GET", "/metrics")).body)[1];
  const download = await fetch(`${server.url}/downloads/access.csv`, { headers });
  await traffic.progress();
  expect(await downloads()).toBe("1");
  await download.body.cancel();
  await until(async () => (await downloads()) === "0");
  await check();
});

test("instances that start at once on an empty database migrate it once", async () => {
  const rolebook = new Installation({ DATABASE_URL: await newDatabase() });
  onTestFinished(() => rolebook.remove());
  const servers = await Promise.all([rolebook.serve(), rolebook.serve(), rolebook.serve()]);
  const url = rolebook.settings.DATABASE_URL;
  expect(await query(url, "table rolebook_migrations")).toHaveLength(migrations().length);
  expect(await query(url, "select revision from head")).toEqual([{ revision: 1 }]);
  const traffic = startTraffic(
    servers.map((server) => server.url),
    await keysFor(rolebook),
  );
  await traffic.progress();
  await traffic.check(url);
});

test("an instance that waits for another's migration says so, and stops when it is told to", async () => {
  const url = await newDatabase();
  const port = await freePort();
  const rolebook = new Installation({ DATABASE_URL: url, PORT: String(port) });
  const other = connectTo(url);
  onTestFinished(() => Promise.all([rolebook.remove(), other.$client.end()]));
  await inTransaction(other, async (tx) => {
    await lockMigrations(tx);
    const starting = rolebook.spawn(["serve"]);
    onTestFinished(() => starting.kill("SIGKILL"));
    await until(() => isWaitingForLock(url));
    expect((await fetch(`http://127.0.0.1:${port}/`)).status).toBe(503);
    starting.kill("SIGTERM");
    await once(starting, "exit");
  });
  expect((await fetch((await rolebook.serve()).setUpLink)).status).toBe(200);
});

test("a log that nobody reads any more stops nothing", async () => {
  const { server, traffic } = await busy({
    DATABASE_URL: await newDatabase(),
    ROLEBOOK_LOG: "debug",
  });
  server.stopReading();
  await traffic.progress();
  expect(await server.stop()).toBe(0);
});
