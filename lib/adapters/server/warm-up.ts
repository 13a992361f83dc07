// Next loads a page's code, and that of all the actions, in one step when they are first asked for.
// That would hold decisions up for a few hundred milliseconds, so it is done before the server is ready.
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { RequestListener } from "node:http";
import { join } from "node:path";
import { Duplex } from "node:stream";

/** It only reads, and refuses a caller who is not signed in. */
const ACTION = "findChoices";

interface ActionManifest {
  readonly node: Record<string, { readonly exportedName: string }>;
}

function actionIdIn(dir: string): string {
  const path = join(dir, ".next", "server", "server-reference-manifest.json");
  const { node } = JSON.parse(readFileSync(path, "utf8")) as ActionManifest;
  const id = Object.keys(node).find((each) => node[each]?.exportedName === ACTION);
  if (id === undefined) throw new Error(`The console's build has no action ${ACTION}.`);
  return id;
}

/** Over a connection in memory. It resolves once the answer has been written. */
function send(toConsole: RequestListener, lines: readonly string[], body = ""): Promise<void> {
  const socket = new Duplex({ read: () => undefined, write: (_chunk, _encoding, done) => done() });
  const head = [...lines, "host: localhost", "connection: close", `content-length: ${body.length}`];
  return new Promise((resolve, reject) => {
    socket.on("finish", resolve).on("close", resolve).on("error", reject);
    createServer(toConsole).emit("connection", socket);
    socket.push(`${head.join("\r\n")}\r\n\r\n${body}`);
  });
}

/** Nobody is signed in, so each request is redirected or refused, and changes nothing. */
export async function warmUp(toConsole: RequestListener, dir: string): Promise<void> {
  await send(toConsole, ["GET / HTTP/1.1"]);
  const action = ["origin: http://localhost", `next-action: ${actionIdIn(dir)}`];
  await send(toConsole, ["POST / HTTP/1.1", ...action], "[]");
}
