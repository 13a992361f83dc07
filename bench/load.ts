// AuthZEN over bare sockets, which leaves most of the machine to the server, and checks every
// answer.
import assert from "node:assert";
import { once } from "node:events";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { quantile } from "./measure";

const CONNECTIONS = 32;

const RECORD_DIGITS = 10;
let records = 0;

/**
 * Returns the nth request, going round the questions. With `newRecords`, each is about a record that
 * no request has named before.
 */
export function requestsFor(
  questions,
  { key, path = "/access/v1/evaluation", subjectOf = () => ({}), newRecords = false } = {},
) {
  const record = "0".repeat(RECORD_DIGITS);
  const all = questions.map((question) => {
    const body = JSON.stringify({
      subject: { type: "user", id: question.user, ...subjectOf(question) },
      action: { name: question.transaction },
      context: question.session && { session: question.session },
      resource: { type: `department${question.department}`, id: record },
    });
    const head = [
      `POST ${path} HTTP/1.1`,
      "host: 127.0.0.1",
      "content-type: application/json",
      `content-length: ${body.length}`,
    ];
    if (key) head.push(`authorization: Bearer ${key}`);
    return { bytes: Buffer.from(`${head.join("\r\n")}\r\n\r\n${body}`), allowed: question.allowed };
  });
  return (n) => {
    const request = all[n % all.length];
    if (!newRecords) return request;
    const bytes = Buffer.from(request.bytes);
    const id = String(++records);
    bytes.write(id, bytes.length - '"}}'.length - id.length, "latin1");
    return { bytes, allowed: request.allowed };
  };
}

async function open(port) {
  const socket = connect({ port, host: "127.0.0.1", noDelay: true }).setEncoding("latin1");
  await once(socket, "connect");
  let text = "";
  let waiting = null;
  // The close that follows reports it, and so does not hide the failure that stopped the server.
  socket.on("error", () => undefined);
  socket.on("close", () => waiting?.reject(new Error("The server closed a connection.")));
  socket.on("data", (chunk) => {
    text += chunk;
    const start = text.indexOf("\r\n\r\n") + 4;
    if (start < 4 || text.length < start + Number(/content-length: (\d+)/i.exec(text)[1])) return;
    const answer = text;
    const { resolve } = waiting;
    text = "";
    waiting = null;
    resolve(answer);
  });
  return {
    async ask({ bytes, allowed }) {
      const answer = await new Promise((resolve, reject) => {
        waiting = { resolve, reject };
        socket.write(bytes);
      });
      if (!answer.startsWith("HTTP/1.1 200") || /"decision": ?true/.test(answer) !== allowed)
        assert.fail(`A wrong answer: ${answer}`);
    },
    close: () => socket.destroy(),
  };
}

async function onEachConnection(port, work) {
  const connections = await Promise.all(Array.from({ length: CONNECTIONS }, () => open(port)));
  await Promise.all(connections.map(work));
  for (const { close } of connections) close();
}

/** Each connection asks again as soon as it is answered. */
export async function flatOut(port, requests, seconds) {
  const times = [];
  const end = performance.now() + seconds * 1000;
  let next = 0;
  await onEachConnection(port, async ({ ask }) => {
    for (let start; (start = performance.now()) < end; times.push(performance.now() - start))
      await ask(requests(next++));
  });
  return { count: times.length, rate: times.length / seconds, p99: quantile(times, 0.99) };
}

const STEADY_RATE = 500;

/**
 * 500 requests a second while `work` runs. Each is timed from when it was due, so a stall counts
 * against all that it delays.
 */
export async function steadilyDuring(port, requests, work) {
  const times = [];
  const start = performance.now() + 50;
  let next = 0;
  let end = Infinity;
  const asking = onEachConnection(port, async ({ ask }) => {
    for (
      let due, i;
      (due = start + ((i = next++) * 1000) / STEADY_RATE) < end;
      times.push(performance.now() - due)
    ) {
      if (due > performance.now()) await sleep(due - performance.now());
      await ask(requests(i));
    }
  });
  // A moment longer, as the server may have catching up to do.
  await Promise.all([asking, work().finally(() => (end = performance.now() + 200))]);
  return { p99: quantile(times, 0.99), max: quantile(times, 1), seconds: (end - start) / 1000 };
}
