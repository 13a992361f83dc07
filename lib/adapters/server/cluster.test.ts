// `npm run test:cluster`: two instances, PgBouncer in transaction mode, and PostgreSQL 15 with a
// synchronous standby. It needs Debian's postgresql-15 and pgbouncer, and starts its own servers
// from their programs.
import { execFileSync, spawn } from "node:child_process";
import { appendFileSync, chownSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { freePort } from "@/db/embedded/cluster";
import { ownerFor } from "@/db/embedded/owner";
import { clientOf } from "@/lib/testing/api";
import { Installation, scratchFolder, SECRET_KEY } from "@/lib/testing/installation";
import { query } from "@/lib/testing/postgresql";
import { startReceiver } from "@/lib/testing/receiver";
import { relayTo } from "@/lib/testing/relay";
import { keysFor, startTraffic, until } from "@/lib/testing/traffic";

const PROGRAMS = "/usr/lib/postgresql/15/bin";
const urlOf = (port) => `postgres://rolebook@127.0.0.1:${port}/postgres`;
const answers = (url, text = "select") =>
  query(url, text).then(
    (rows) => rows.length > 0,
    () => false,
  );

function workshop() {
  const folder = scratchFolder();
  const owner = ownerFor(join(folder, "primary"));
  if (owner) chownSync(folder, owner.uid, owner.gid);
  const children = [];
  onTestFinished(() => {
    for (const child of children) child.kill("SIGQUIT");
    rmSync(folder, { recursive: true, force: true, maxRetries: 20, retryDelay: 200 });
  });
  const options = { ...owner, cwd: folder, env: { LC_ALL: "C" } };
  return {
    folder,
    run: (program, ...args) => execFileSync(join(PROGRAMS, program), args, options),
    async start(program, args, port) {
      children.push(spawn(program, args, { ...options, stdio: "ignore" }));
      await until(() => answers(urlOf(port)));
      return urlOf(port);
    },
  };
}

async function startPair({ folder, run, start }) {
  const serve = (data, port) =>
    start(join(PROGRAMS, "postgres"), ["-D", data, "-p", port, "-h", "127.0.0.1", "-k", ""], port);
  const port = await freePort();
  run("initdb", "primary", "--username=rolebook", "--auth=trust", "--encoding=UTF8");
  // A time zone and date style that would be misread if the pooler lost Rolebook's own settings.
  appendFileSync(
    join(folder, "primary/postgresql.conf"),
    "timezone = 'Asia/Kolkata'\ndatestyle = 'SQL, DMY'\nsynchronous_standby_names = '*'\n",
  );
  const primary = await serve("primary", port);
  run(
    "pg_basebackup",
    "--pgdata=standby",
    `--dbname=${primary}`,
    "--write-recovery-conf",
    "--checkpoint=fast",
  );
  appendFileSync(join(folder, "standby/postgresql.conf"), "synchronous_standby_names = ''\n");
  const standby = await serve("standby", await freePort());
  await until(() => answers(primary, "select from pg_stat_replication where sync_state = 'sync'"));
  return { primary, standby };
}

async function startPgBouncer({ folder, start }, databaseUrl) {
  const port = await freePort();
  writeFileSync(join(folder, "users"), '"rolebook" ""\n');
  const settings = {
    listen_addr: "127.0.0.1",
    listen_port: port,
    unix_socket_dir: "",
    auth_type: "trust",
    auth_file: "users",
    pool_mode: "transaction",
    default_pool_size: 6,
    server_login_retry: 1,
  };
  const lines = Object.entries(settings).map(([name, value]) => `${name} = ${value}`);
  writeFileSync(
    join(folder, "pgbouncer.ini"),
    [
      "[databases]",
      `postgres = host=127.0.0.1 port=${new URL(databaseUrl).port}`,
      "[pgbouncer]",
      ...lines,
    ].join("\n"),
  );
  return start("/usr/sbin/pgbouncer", ["pgbouncer.ini"], port);
}

test.each(["through PgBouncer", "directly"])(
  "two instances, connected %s, lose nothing as the standby takes over",
  async (how) => {
    const shop = workshop();
    const { primary, standby } = await startPair(shop);
    const address = await relayTo(primary);
    const rolebook = new Installation({
      DATABASE_URL: how === "directly" ? address.url : await startPgBouncer(shop, address.url),
    });
    onTestFinished(() => rolebook.remove());
    const servers = await Promise.all([rolebook.serve(), rolebook.serve()]);
    const keys = await keysFor(rolebook);
    const until2999 = { role: "Clerk", until: "2999-01-02T03:04:05Z" };
    await rolebook.load({ users: [{ name: "temp", roles: [until2999] }] });
    const traffic = startTraffic(
      servers.map(({ url }) => url),
      keys,
    );
    onTestFinished(() => traffic.stop());
    await traffic.progress();

    const backends = await query(
      primary,
      "select pid from pg_stat_activity where application_name = 'rolebook' or backend_type = 'walsender'",
    );
    process.kill(
      parseInt(readFileSync(join(shop.folder, "primary/postmaster.pid"), "utf8")),
      "SIGKILL",
    );
    for (const { pid } of backends)
      execFileSync("sh", ["-c", `kill -9 ${pid} 2>/dev/null || true`]);
    address.cut();
    address.leadTo(standby);
    // A standby may be behind, so until it is promoted nothing is allowed.
    for (const server of servers) await until(() => server.output().includes("is a standby"));
    for (const { url } of servers) expect((await fetch(`${url}/health`)).status).toBe(503);
    shop.run("pg_ctl", "promote", "--pgdata=standby");

    await traffic.progress();
    await traffic.check(standby);
    await rolebook.must("audit", "verify");
    expect((await rolebook.stored()).users.find(({ name }) => name === "temp").roles).toEqual([
      until2999,
    ]);
    await rolebook.must("backup", "all.gz");
    await rolebook.must("restore", "all.gz", "--replace");
    await rolebook.must("audit", "verify");
  },
);

test("through PgBouncer, a webhook misses nothing when instances are killed while they send", async () => {
  const shop = workshop();
  const { primary } = await startPair(shop);
  const rolebook = new Installation({
    DATABASE_URL: await startPgBouncer(shop, primary),
    ROLEBOOK_SECRET_KEY: SECRET_KEY,
  });
  onTestFinished(() => rolebook.remove());
  const [receiver, dead] = [await startReceiver(), await startReceiver(() => undefined)];
  onTestFinished(() => [receiver, dead].forEach(({ close }) => close()));
  const servers = await Promise.all([rolebook.serve(), rolebook.serve()]);
  const keys = await keysFor(rolebook);
  await Promise.all(
    [dead, receiver].map(({ url }) =>
      rolebook.must("webhook", "add", url, "--events", "user.added"),
    ),
  );
  const names = Array.from({ length: 60 }, (_, index) => `user${index}`);
  const admins = servers.map(({ url }) => clientOf(url, keys.admin));
  await Promise.all(names.map((user, index) => admins[index % 2].change({ op: "addUser", user })));
  const received = () => receiver.events().map(({ data }) => data.name);
  await until(() => received().length >= names.length);
  expect(received().sort()).toEqual(names.toSorted());

  receiver.answer = () => undefined;
  await admins[0].change({ op: "addUser", user: "in flight" });
  await until(() => received().includes("in flight"));
  await Promise.all(servers.map((server) => server.stop("SIGKILL")));
  Object.assign(receiver, { answer: 204, requests: [] });
  const restarted = await rolebook.serve();
  await until(() => received().includes("in flight"));

  await rolebook.must("backup", "all.gz");
  await rolebook.must("restore", "all.gz", "--replace");
  await rolebook.load({ users: [{ name: "after the restore" }] });
  await until(() => received().includes("after the restore"));
  await rolebook.must("audit", "verify");
  for (const server of [...servers, restarted]) expect(server.output()).not.toContain("deadlock");
});
