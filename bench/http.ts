// Decisions over HTTP, as fast as the server gives them.
import assert from "node:assert";
import { setTimeout as sleep } from "node:timers/promises";
import { query } from "@/lib/testing/postgresql";
import { startBare, startCerbos } from "./http-peers";
import { flatOut, requestsFor } from "./load";
import { median } from "./measure";
import { underPerRecordRules, withActiveRoles } from "./workloads";

const ROUNDS = 3;
const SECONDS = 4;
const SESSIONS = 10_000;

async function metric({ url, monitorKey }, name) {
  const headers = { authorization: `Bearer ${monitorKey}` };
  const text = await (await fetch(`${url}/metrics`, { headers })).text();
  const series = [...text.matchAll(new RegExp(`^rolebook_${name}\\S* (\\S+)$`, "gm"))];
  return series.reduce((sum, [, value]) => sum + Number(value), 0);
}

async function logWritten(context) {
  while ((await metric(context, "decision_log_waiting")) > 0) await sleep(100);
}

/** The contenders take turns, so that a slow minute on the machine affects them all alike. */
async function race(context, contenders) {
  const rounds = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [name, { port, requests }] of Object.entries(contenders)) {
      rounds[name].push(await flatOut(port, requests, SECONDS));
      await logWritten(context);
    }
  }
  const summary = (all) => ({
    count: all.reduce((sum, { count }) => sum + count, 0),
    rate: median(all.slice(1).map(({ rate }) => rate)),
    p99: median(all.slice(1).map(({ p99 }) => p99)),
  });
  return Object.fromEntries(Object.entries(rounds).map(([name, all]) => [name, summary(all)]));
}

async function asApplication({ url, appKey }, path, body) {
  const headers = { authorization: `Bearer ${appKey}`, "content-type": "application/json" };
  const response = await fetch(url + path, { method: "POST", headers, body: JSON.stringify(body) });
  assert(response.ok, `${path} answered ${response.status}.`);
  return response.json();
}

async function inSessions(context, organisation) {
  const { questions } = withActiveRoles(organisation);
  const waiting = questions.filter(({ isAuthorized }) => isAuthorized).slice(0, SESSIONS);
  const opened = [];
  const open = async () => {
    for (let question; (question = waiting.pop());) {
      const body = { user: question.user, roles: [question.active] };
      const { id } = await asApplication(context, "/api/v1/sessions", body);
      opened.push({ ...question, session: id });
    }
  };
  await Promise.all(Array.from({ length: 8 }, open));
  return opened;
}

/** Shows that the rules are in force: after one member, the other is denied on that record alone. */
async function checkRules(context, questions) {
  const both = questions.filter(({ allowed, rival }) => allowed && rival).slice(0, 100);
  assert(both.length > 0);
  for (const [i, { user, transaction, rival }] of both.entries()) {
    const ask = async (path, name, id) => {
      const subject = { type: "user", id: user };
      const body = { subject, action: { name }, resource: { type: "checked", id } };
      return (await asApplication(context, path, body)).decision;
    };
    assert.equal(await ask("/api/v1/executions", transaction, `${i}`), true);
    assert.equal(await ask("/access/v1/evaluation", rival, `${i}`), false);
    assert.equal(await ask("/access/v1/evaluation", rival, "another"), true);
  }
}

async function raceUnderRules(context, organisation, cerbos) {
  const { port, appKey: key, post, databaseUrl } = context;
  const { rules, questions } = underPerRecordRules(organisation);
  await post(rules.map((rule) => ({ op: "addRule", kind: "per-record", ...rule })));
  // Only an allow is written, so executions ask nothing else.
  const allowed = questions.filter((question) => question.allowed);
  const path = "/api/v1/executions";
  const results = await race(context, {
    executions: { port, requests: requestsFor(allowed, { key, path, newRecords: true }) },
    records: { port, requests: requestsFor(questions, { key, newRecords: true }) },
    cerbos,
  });
  const [{ stored }] = await query(databaseUrl, "select count(*)::int as stored from executions");
  assert.equal(stored, results.executions.count, "Not every execution was stored.");
  await checkRules(context, questions);
  await post(rules.map(({ rule }) => ({ op: "deleteRule", rule })));
  return results;
}

/** Each result has the rate that Cerbos reached in the same turns. */
export async function overHttp(context, organisation) {
  const { rolebook, port, requests, appKey: key, databaseUrl } = context;
  const sessions = requestsFor(await inSessions(context, organisation), { key });
  const cerbos = await startCerbos(organisation, rolebook.folder);
  const bare = await startBare(organisation);
  try {
    const first = await race(context, {
      plain: { port, requests },
      sessions: { port, requests: sessions },
      cerbos,
      bare,
    });
    const second = await raceUnderRules(context, organisation, cerbos);
    await logWritten(context);
    const [{ logged }] = await query(databaseUrl, "select count(*)::int as logged from decisions");
    assert.equal(
      logged,
      await metric(context, "decisions_total"),
      "Not every decision was logged.",
    );
    const beside = (results, name) => ({ ...results[name], cerbos: results.cerbos.rate });
    return {
      plain: beside(first, "plain"),
      sessions: beside(first, "sessions"),
      records: beside(second, "records"),
      executions: beside(second, "executions"),
      cerbos: beside(first, "cerbos"),
      bare: beside(first, "bare"),
    };
  } finally {
    await Promise.all([cerbos.stop(), bare.stop()]);
  }
}
