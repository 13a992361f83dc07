import { once } from "node:events";
import { connect, createServer } from "node:net";
import { onTestFinished } from "vitest";

/**
 * A TCP relay on loopback in front of a database, whose connections a test can cut, silence or send
 * elsewhere.
 */
export async function relayTo(databaseUrl) {
  const url = new URL(databaseUrl);
  let { port } = url;
  const sockets = new Set();
  const server = createServer((near) => {
    const far = connect(Number(port), "127.0.0.1");
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from.setNoDelay());
      from
        .on("error", () => undefined)
        .on("close", () => sockets.delete(from) && to.destroy())
        .pipe(to);
    }
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const cut = () => sockets.forEach((socket) => socket.destroy());
  onTestFinished(() => (cut(), void server.close()));
  url.port = server.address().port;
  return {
    url: url.href,
    cut,
    silence: () => sockets.forEach((socket) => socket.unpipe().pause()),
    leadTo: (other) => (port = new URL(other).port),
  };
}
