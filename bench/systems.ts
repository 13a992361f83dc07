// A server's check of a connected PostgreSQL, in which everyone has an account and five memberships.
import assert from "node:assert";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { connect as connectDatabase } from "@/db/connection";
import { startEmbedded } from "@/db/embedded/start";
import { AddressGuard } from "@/lib/features/network/guard";
import { connect } from "@/lib/features/systems/connectors/connect";
import { findingsOf, lastRun } from "@/lib/features/systems/stored/runs";
import { requireSystem } from "@/lib/features/systems/stored/systems";
import { actionResult, administratorCookie, callAction } from "@/lib/testing/actions";
import { flatOut, requestsFor, steadilyDuring } from "./load";
import { median, timed } from "./measure";
import { dice } from "./organisation";
import { timeImport, withInstallation } from "./server";

const MEMBERSHIPS_EACH = 5;
const ROUNDS = 9;

const departmentOf = (name) => name.slice(1, name.indexOf("."));

/**
 * Each department links its transactions in turn, until its people have enough memberships. One in
 * a hundred is missing, and about as many are in excess. No rule is within one department.
 */
function systemOf({ file, accessOf }) {
  const roll = dice(2026);
  const departments = new Map();
  for (const user of file.users) {
    const key = departmentOf(user.name);
    departments.set(key, [...(departments.get(key) ?? []), user]);
  }
  const groups = new Map();
  const findings = [];
  for (const [department, users] of departments) {
    const people = users.map((user) => [user.name, accessOf(user)]);
    for (let i = 0, count = 0; count < users.length * MEMBERSHIPS_EACH; i++) {
      const group = `t${department}.${i}`;
      const members = people.flatMap(([name, access]) => {
        const isWrong = roll(100) === 0;
        if (isWrong) findings.push(`${access.has(group) ? "missing" : "excess"} ${name} ${group}`);
        return access.has(group) !== isWrong ? name : [];
      });
      groups.set(group, members);
      count += members.length;
    }
  }
  const memberships = [...groups.values()].reduce((sum, { length }) => sum + length, 0);
  return {
    accounts: file.users.map(({ name }) => name),
    groups,
    memberships,
    findings: findings.sort(),
  };
}

async function fill(url, { accounts, groups }) {
  const client = new pg.Client(url);
  await client.connect();
  await client.query("set synchronous_commit = off");
  const roles = [
    ...accounts.map((name) => `"${name}" login`),
    ...[...groups.keys()].map((name) => `"${name}"`),
  ];
  for (let start = 0; start < roles.length; start += 1000)
    await client.query(
      roles
        .slice(start, start + 1000)
        .map((role) => `create role ${role}`)
        .join(";"),
    );
  for (const [group, members] of groups)
    if (members.length > 0) await client.query(`grant "${group}" to "${members.join('", "')}"`);
  await client.query("vacuum analyze pg_authid, pg_auth_members");
  await client.query("checkpoint");
  await client.end();
}

/** The connector alone, from connecting to closing. */
function timeRead(settings, secret, { groups, memberships }) {
  const access = {
    secret,
    isTrusted: true,
    guard: new AddressGuard([]),
    signal: new AbortController().signal,
  };
  return timed(async () => {
    const connection = await connect(settings, access);
    const read = await connection.read([...groups.keys()]);
    await connection.close();
    const linked = read.groups.filter(({ name }) => groups.has(name));
    assert.equal(
      linked.reduce((sum, { members }) => sum + members.length, 0),
      memberships,
    );
  });
}

async function verify(db, run, expected) {
  const found = [];
  for await (const { kind, account, group } of findingsOf(db, run.id))
    found.push(`${kind} ${account} ${group}`);
  assert.deepEqual(found.sort(), expected);
}

async function measure(rolebook, organisation, host) {
  const system = systemOf(organisation);
  await fill(host.url, system);
  const url = new URL(host.url);
  const secret = decodeURIComponent(url.password);
  url.password = "";
  const settings = { kind: "postgresql", url: url.href };
  await timeImport(rolebook, organisation);
  const key = await rolebook.key("application");
  await rolebook.must("recover", "root");
  const server = await rolebook.serve();
  const port = Number(new URL(server.url).port);
  const databaseUrl = (await rolebook.must("database", "url")).trim();
  const cookie = await administratorCookie(databaseUrl, "root");
  const requests = requestsFor(organisation.questions, { key });
  await flatOut(port, requests, 1);

  const db = connectDatabase(databaseUrl);
  try {
    const groups = Object.fromEntries([...system.groups.keys()].map((name) => [name, name]));
    const file = rolebook.file(
      "system.json",
      JSON.stringify({ name: "Warehouse", ...settings, secret, groups }),
    );
    await rolebook.must("system", "set", file);
    const { id } = await requireSystem(db, "Warehouse");
    const runs = [];
    async function nextRun() {
      let run;
      while (!(run = await lastRun(db, id))?.finishedAt || run.id === runs.at(-1)?.id)
        await sleep(100);
      assert.equal(run.state, "succeeded", run.error);
      runs.push(run);
      return run.finishedAt - run.startedAt;
    }
    /** As the console's button does. */
    async function check() {
      const response = await callAction(server.url, "startSystemRun", [id, { kind: "check" }], {
        cookie,
      });
      assert.equal((await actionResult(response)).ok, true);
      return nextRun();
    }
    // The server checks a new system by itself. That run stores all that it reads.
    let first;
    const firstWait = await steadilyDuring(port, requests, async () => (first = await nextRun()));
    const [reads, checks] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      reads.push(await timeRead(settings, secret, system));
      checks.push(await check());
    }
    const laterWait = await steadilyDuring(port, requests, async () => {
      for (let round = 0; round < ROUNDS; round++) await check();
    });
    for (const run of [runs[0], runs.at(-1)]) await verify(db, run, system.findings);
    return {
      memberships: system.memberships,
      findings: system.findings.length,
      read: median(reads),
      first,
      check: median(checks),
      wait: {
        max: Math.max(firstWait.max, laterWait.max),
        p99: Math.max(firstWait.p99, laterWait.p99),
        seconds: firstWait.seconds + laterWait.seconds,
      },
    };
  } finally {
    await db.$client.end();
  }
}

export function checkOfSystem(organisation) {
  return withInstallation(async (rolebook) => {
    const host = await startEmbedded(join(rolebook.folder, "connected"));
    try {
      return await measure(rolebook, organisation, host);
    } finally {
      await host.release();
    }
  });
}
