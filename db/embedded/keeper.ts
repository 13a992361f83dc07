// A small child process that keeps the embedded PostgreSQL running. It outlives its parent, so it
// can stop the server however the parent ends. Each keeper holds a shared advisory lock, and the
// last one to release the lock stops the server.
import type { ChildProcess } from "node:child_process";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { OperatorError } from "@/lib/base/errors";
import { Cluster } from "./cluster";

export type KeeperReport = { url: string } | { fault: string };

const LEASE_LOCK = 1992_0002;
const MAX_FAILED_STARTS = 40;

function report(message: KeeperReport): void {
  process.stdout.write(`${JSON.stringify(message)}\n`);
}

async function tryLease(url: string): Promise<pg.Client | Error> {
  const client = new pg.Client({
    connectionString: url,
    application_name: "rolebook keeper",
    connectionTimeoutMillis: 3000,
  });
  client.on("error", () => undefined);
  try {
    await client.connect();
    await client.query("select pg_advisory_lock_shared($1)", [LEASE_LOCK]);
    return client;
  } catch (error) {
    await client.end();
    return error as Error;
  }
}

/**
 * Connects to the running server, or starts one. Starting is retried, because it fails briefly
 * after a crash and while another keeper is stopping the server.
 */
async function lease(cluster: Cluster): Promise<{ client: pg.Client; port: number }> {
  let server: ChildProcess | undefined;
  for (let failedStarts = 0; failedStarts < MAX_FAILED_STARTS; await sleep(25)) {
    const port = cluster.lastStarted()?.port;
    const client = port === undefined ? undefined : await tryLease(cluster.url(port));
    if (port !== undefined && client instanceof pg.Client) return { client, port };
    const isRecovering = client instanceof pg.DatabaseError && client.code === "57P03";
    const isStarting = server?.exitCode === null && server.signalCode === null;
    const isOurs = isStarting || server?.exitCode === 0;
    if (client instanceof pg.DatabaseError && client.code?.startsWith("28") && isOurs) {
      await cluster.stop();
      throw new OperatorError(
        `The embedded PostgreSQL refuses its stored password: ${client.message}`,
      );
    }
    if (isRecovering || isStarting) continue;
    if (server) {
      failedStarts++;
      await sleep(250);
    }
    server = await cluster.start();
  }
  const cause = readFileSync(cluster.log, "utf8")
    .split("\n")
    .findLast((line) => /FATAL|PANIC|error/.test(line));
  throw new OperatorError(
    `The embedded PostgreSQL did not start: ${cause ?? "no cause given"} (see ${cluster.log})`,
  );
}

async function keep(dataFolder: string): Promise<void> {
  const parentGone = new Promise<"gone">((done) =>
    process.stdin.resume().on("close", () => done("gone")),
  );
  const cluster = new Cluster(dataFolder);
  let held = await lease(cluster);
  for (;;) {
    cluster.keepPort(held.port);
    report({ url: cluster.url(held.port) });
    const { client } = held;
    if (
      (await Promise.race([parentGone, new Promise((lost) => client.once("end", lost))])) === "gone"
    )
      break;
    held = await lease(cluster);
  }
  await held.client.query("select pg_advisory_unlock_shared($1)", [LEASE_LOCK]);
  const { rows } = await held.client.query<{ last: boolean }>(
    "select pg_try_advisory_lock($1) as last",
    [LEASE_LOCK],
  );
  if (rows[0]?.last) await cluster.stop();
}

// Service managers signal the whole process group. Ignore that: the parent closes the pipe once it
// has finished with the database.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => undefined);
process.stdout.on("error", () => undefined);
try {
  await keep(process.argv[2] ?? "");
} catch (error) {
  const { message } = error as Error;
  report({
    fault: error instanceof OperatorError ? message : `The embedded PostgreSQL failed: ${message}`,
  });
}
process.stdout.end(() => process.exit());
