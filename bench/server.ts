// Everything that is measured on a running Rolebook, with its embedded PostgreSQL on the same
// cores.
import assert from "node:assert";
import { administratorCookie, callAction } from "@/lib/testing/actions";
import { Installation } from "@/lib/testing/installation";
import { query } from "@/lib/testing/postgresql";
import { underLongWork } from "./during";
import { startBare, startCerbos } from "./http-peers";
import { flatOut, requestsFor } from "./load";
import { median, medianOf, memoryOf, timed } from "./measure";
import { timePages } from "./pages";

const ROUNDS = 3;
const SECONDS = 6;

/** The contenders take turns, so that a slow minute on the machine affects them all alike. */
async function race(contenders, afterEach) {
  const rounds = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [name, { port, requests }] of Object.entries(contenders)) {
      const result = await flatOut(port, requests, SECONDS);
      if (round > 0) rounds[name].push(result);
      await afterEach();
    }
  }
  const middle = (results) => ({
    rate: median(results.map(({ rate }) => rate)),
    p99: median(results.map(({ p99 }) => p99)),
  });
  return Object.fromEntries(
    Object.entries(rounds).map(([name, results]) => [name, middle(results)]),
  );
}

async function measure(rolebook, organisation, wants) {
  const path = rolebook.file("organisation.json", JSON.stringify(organisation.file));
  const results = { import: await timed(() => rolebook.must("import", path)) };
  const appKey = await rolebook.key("application");
  const adminKey = await rolebook.key("administrator");
  const monitorKey = await rolebook.key("monitor");
  await rolebook.must("recover", "root");
  let server;
  results.start = await timed(async () => (server = await rolebook.serve()));
  const { url, pid } = server;
  const databaseUrl = (await rolebook.must("database", "url")).trim();
  const cookie = await administratorCookie(databaseUrl, "root");
  const port = Number(new URL(url).port);
  const requests = requestsFor(organisation.questions, appKey);

  const post = async (changes) => {
    const headers = { authorization: `Bearer ${adminKey}`, "content-type": "application/json" };
    const response = await fetch(`${url}/api/v1/changes`, {
      method: "POST",
      headers,
      body: JSON.stringify({ changes }),
    });
    assert.equal((await response.json()).effects?.length > 0, true);
  };
  await post([{ op: "addUser", user: "mover" }]);
  let moves = 0;
  const change = () =>
    post([{ op: moves++ % 2 ? "deassignUser" : "assignUser", user: "mover", role: "r5.20" }]);
  await medianOf(100, change);
  results.assignment = await medianOf(200, change);

  // Everyone in a department holds its first role.
  const transaction = "Something new";
  const edit = (round) => [
    [
      { op: "addTransaction", transaction },
      { op: "allocateTransaction", role: `r${round}.0`, transaction },
    ],
    false,
  ];
  results.impact = await medianOf(9, async (round) =>
    assert.match(
      await (await callAction(url, "previewEdit", edit(round), { cookie })).text(),
      /"total":500\b/,
    ),
  );

  await post([{ op: "addTransaction", transaction: "Spare" }]);
  let edits = 0;
  const changeRole = () =>
    post([
      {
        op: edits++ % 2 ? "deallocateTransaction" : "allocateTransaction",
        role: "r5.20",
        transaction: "Spare",
      },
    ]);
  await flatOut(port, requests, 1);
  const context = { rolebook, url, pid, port, requests, databaseUrl, cookie, adminKey };
  if (wants("pages")) {
    // An assignment and a change to a role, in turn.
    results.pages = await timePages({
      ...context,
      change: (round) => (round % 2 ? change() : changeRole()),
    });
    if (edits % 2) await changeRole();
  }
  if (wants("http")) {
    const metric = async (name) => {
      const text = await (
        await fetch(`${url}/metrics`, { headers: { authorization: `Bearer ${monitorKey}` } })
      ).text();
      return [...text.matchAll(new RegExp(`^rolebook_${name}\\S* (\\S+)$`, "gm"))].reduce(
        (sum, [, value]) => sum + Number(value),
        0,
      );
    };
    const settled = async () => {
      while ((await metric("decision_log_waiting")) > 0)
        await new Promise((done) => setTimeout(done, 100));
    };
    const peers = {
      Cerbos: await startCerbos(organisation, rolebook.folder),
      "Bare node:http": await startBare(organisation),
    };
    results.http = await race({ Rolebook: { port, requests }, ...peers }, settled).finally(() =>
      Promise.all(Object.values(peers).map(({ stop }) => stop())),
    );
    const [{ logged }] = await query(databaseUrl, "select count(*)::int as logged from decisions");
    assert.equal(logged, await metric("decisions_total"), "Not every decision was logged.");
  }
  if (wants("during")) Object.assign(results, await underLongWork(context, organisation));
  return { ...results, memory: memoryOf(pid, "VmHWM") };
}

export async function onServer(organisation, wants) {
  const rolebook = new Installation();
  try {
    return await measure(rolebook, organisation, wants);
  } finally {
    await rolebook.remove();
  }
}
