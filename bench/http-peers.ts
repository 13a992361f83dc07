import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { freePort } from "@/db/embedded/cluster";
import { requestsFor } from "./load";
import { peer } from "./measure";

async function started(child, port, path, requests) {
  const exited = once(child, "exit");
  while (
    !(await fetch(`http://127.0.0.1:${port}${path}`).then(
      ({ ok }) => ok,
      () => false,
    ))
  ) {
    if (child.exitCode !== null) throw new Error(`${child.spawnfile} did not start.`);
    await sleep(200);
  }
  return { port, requests, stop: () => (child.kill("SIGKILL"), exited) };
}

/**
 * A policy for each department, with the hierarchy flattened. The caller supplies the roles. No
 * key, no audit log.
 */
export async function startCerbos({ holders, questions }, folder) {
  const policies = join(folder, "cerbos");
  mkdirSync(policies);
  const rulesOf = new Map();
  for (const [transaction, roles] of holders) {
    const resource = `department${parseInt(transaction.slice(1))}`;
    if (!rulesOf.has(resource)) rulesOf.set(resource, []);
    if (roles.length > 0)
      rulesOf.get(resource).push({ actions: [transaction], effect: "EFFECT_ALLOW", roles });
  }
  for (const [resource, rules] of rulesOf) {
    const policy = {
      apiVersion: "api.cerbos.dev/v1",
      resourcePolicy: { version: "default", resource, rules },
    };
    writeFileSync(join(policies, `${resource}.json`), JSON.stringify(policy));
  }
  const port = await freePort();
  const settings = {
    server: {
      httpListenAddr: `127.0.0.1:${port}`,
      grpcListenAddr: `127.0.0.1:${await freePort()}`,
      metricsEnabled: false,
    },
    storage: { driver: "disk", disk: { directory: policies, watchForChanges: false } },
    telemetry: { disabled: true },
  };
  writeFileSync(join(folder, "cerbos.json"), JSON.stringify(settings));
  const binary = join(dirname(peer.resolve("@cerbos/cerbos-linux-x64")), "cerbos-linux-x64");
  const child = spawn(
    binary,
    ["server", `--config=${join(folder, "cerbos.json")}`, "--log-level=error"],
    {
      env: { CERBOS_NO_TELEMETRY: "1" },
      stdio: ["ignore", "inherit", "inherit"],
    },
  );
  const requests = requestsFor(questions, {
    subjectOf: ({ roles }) => ({ properties: { "cerbos.roles": roles } }),
  });
  return started(child, port, "/_cerbos/health", requests);
}

const BARE = `require("node:http").createServer((request, response) => {
  let body = "";
  request.on("data", (chunk) => (body += chunk)).on("end", () => {
    JSON.parse(body || "0");
    response.writeHead(200, { "content-type": "application/json", "content-length": 17 }).end('{"decision":true}');
  });
}).listen(process.argv[1], "127.0.0.1")`;

/**
 * A bare HTTP server that parses the body and always allows, so it is sent only allowed questions.
 */
export async function startBare({ questions }) {
  const port = await freePort();
  const requests = requestsFor(questions.filter(({ allowed }) => allowed));
  return started(spawn(process.execPath, ["-e", BARE, String(port)]), port, "/", requests);
}
