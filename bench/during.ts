// How decisions fare while the server does something long.
import assert from "node:assert";
import { once } from "node:events";
import { request } from "node:http";
import { text as textOf } from "node:stream/consumers";
import { actionRequest } from "@/lib/testing/actions";
import { query } from "@/lib/testing/postgresql";
import { steadilyDuring } from "./load";
import { memoryOf, memoryOfChildren } from "./measure";
import { pagesOf } from "./pages";

async function streamAccessReport({ url, cookie, pid }, samples) {
  let rows = 0;
  let sampled = 0;
  let last = 0;
  const [NEWLINE, U] = Buffer.from("\nu");
  for await (const chunk of (await fetch(`${url}/downloads/access.csv`, { headers: { cookie } }))
    .body) {
    // The organisation's people are those whose names start with u.
    if (last === NEWLINE && chunk[0] === U) rows++;
    for (let at = chunk.indexOf(NEWLINE); at >= 0; at = chunk.indexOf(NEWLINE, at + 1))
      if (chunk[at + 1] === U) rows++;
    last = chunk.at(-1);
    if (Date.now() - sampled < 250) continue;
    sampled = Date.now();
    samples.push(memoryOf(pid));
  }
  return rows;
}

async function readOtherReports({ url, cookie, adminKey, databaseUrl }, user) {
  const [{ id }] = await query(databaseUrl, "select id from users where name = $1", [user.name]);
  const reports = [
    "holders.csv",
    "violations.csv",
    "least-privilege.csv?show=redundant",
    `changes.csv?user=${id}`,
    "trail.csv",
  ];
  for (const path of [...reports.map((report) => `/downloads/${report}`), "/api/v1/policy"]) {
    const response = await fetch(url + path, {
      headers: { cookie, authorization: `Bearer ${adminKey}` },
    });
    assert.equal(response.status, 200, path);
    await response.body.pipeTo(new WritableStream());
  }
}

/**
 * Encoded beforehand: this process also times the decisions, and its own pauses would count against
 * the server.
 */
async function uploadOf({ url, cookie }, name, text, action, ...more) {
  const form = new FormData();
  form.append("files", new File([text], name));
  const encoded = await actionRequest(url, action, [form, ...more], { cookie });
  const headers = Object.fromEntries(encoded.headers);
  const body = Buffer.from(await encoded.arrayBuffer());
  return async () => {
    const [response] = await once(
      request(encoded.url, { method: "POST", headers }).end(body),
      "response",
    );
    assert.match(await textOf(response), /\{"ok":true/);
  };
}

export async function duringReports(context, { file, accessOf }) {
  const during = (work) => steadilyDuring(context.port, context.requests, work);
  const samples = [];
  let rows;
  const report = await during(async () => (rows = await streamAccessReport(context, samples)));
  assert.equal(
    rows,
    file.users.reduce((sum, user) => sum + accessOf(user).size, 0),
  );
  const quarter = Math.ceil(samples.length / 4);
  return {
    stream: {
      rows,
      early: Math.max(...samples.slice(quarter, 2 * quarter)),
      late: Math.max(...samples.slice(-quarter)),
    },
    waits: {
      "the full access report": report,
      "five other reports and the policy's export": await during(() =>
        readOtherReports(context, file.users[0]),
      ),
    },
  };
}

export async function duringImports(context, { file, parts, accessOf }) {
  const { rolebook, port, requests, pid } = context;
  const during = (work) => steadilyDuring(port, requests, work);
  const joiners = file.users
    .slice(0, 1000)
    .map(({ name, roles }) => ({ name: `new-${name}`, roles }));
  const whole = JSON.stringify({ ...parts[0], users: [...parts[0].users, ...joiners] });
  const pairs = file.users
    .slice(0, 2000)
    .flatMap((user) => [...accessOf(user)].map((transaction) => `${user.name},${transaction}`));
  const held = ["user,transaction", ...pairs].join("\n");
  const everyone = ["user,role", ...file.users.map(({ name }) => `${name},Everyone`)].join("\n");
  const importWhole = await uploadOf(context, "all.json", whole, "importUploads", {});
  const importEveryone = await uploadOf(context, "everyone.csv", everyone, "importUploads", {});
  const readHeld = await uploadOf(context, "held.csv", held, "readUploadedHoldings");
  let job = 0;
  const watching = setInterval(() => (job = Math.max(job, ...memoryOfChildren(pid))), 200);
  const importing = await during(importWhole).finally(() => clearInterval(watching));
  return {
    job,
    waits: {
      "an import of the whole file, with 1,000 joiners": importing,
      "an import that gives everyone a role": await during(importEveryone),
      "mining 2,000 users": await during(async () => {
        await readHeld();
        await rolebook.must("mine", rolebook.file("held.csv", held));
      }),
    },
  };
}

/** The pages at their worst: just after a monitored rule that a tenth of the people break. */
export async function duringPages(context, { file }) {
  const { port, requests, post } = context;
  const departments = file.roles.filter(({ name }) => name.endsWith(".0"));
  const tenth = departments.slice(0, departments.length / 10);
  const members = ["Left", "Right"];
  await post([
    ...members.map((role) => ({ op: "addRole", role })),
    { op: "addRule", rule: "Monitored", kind: "static-roles", members, mode: "monitor" },
    // Everyone in a department holds its first role.
    ...tenth.flatMap(({ name: senior }) =>
      members.map((junior) => ({ op: "addInheritance", senior, junior })),
    ),
  ]);
  const pages = await pagesOf(context);
  const loadAll = async () => {
    for (const [, load] of [...pages, ...pages]) await load();
  };
  return {
    "every page, when a tenth of the people break a rule": await steadilyDuring(
      port,
      requests,
      loadAll,
    ),
  };
}
