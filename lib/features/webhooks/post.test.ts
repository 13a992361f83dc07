import { createServer } from "node:https";
import tls from "node:tls";
import { expect, onTestFinished, test, vi } from "vitest";
import { AddressGuard } from "@/lib/features/network/guard";
import { selfSignedCertificate } from "@/lib/testing/certificate";
import { startReceiver } from "@/lib/testing/receiver";
import { post } from "./post";
import { parseWebhookUrl } from "./url";

async function receiving(...options) {
  const receiver = await startReceiver(...options);
  onTestFinished(() => void receiver.close());
  return receiver;
}

const send = (url, timeoutMs) =>
  post(
    new AddressGuard(["127.0.0.1"], { resolve: async () => [{ address: "127.0.0.1", family: 4 }] }),
    { url: new URL(url), isTrusted: false, headers: {}, body: "{}" },
    undefined,
    timeoutMs,
  );

test("a redirect is not followed", async () => {
  const elsewhere = await receiving();
  const { url } = await receiving((response) =>
    response.writeHead(307, { location: elsewhere.url }).end(),
  );
  expect([(await send(url)).status, elsewhere.requests]).toEqual([307, []]);
});

test("an endless answer is cut short, and a missing one is given up on", async () => {
  const endless = await receiving((response) => response.write("x\0".repeat(50_000)));
  expect(await send(endless.url)).toMatchObject({ status: 200, excerpt: "x".repeat(500) });
  const silent = await receiving(() => undefined);
  expect(await send(silent.url, 50)).toMatchObject({
    status: null,
    error: expect.stringContaining("No answer"),
  });
});

test("a connection that ends with no answer is a failure", async () => {
  for (const last of [
    "",
    "HTTP/1.1 101 Switching Protocols\r\nConnection: upgrade\r\nUpgrade: x\r\n\r\n",
  ]) {
    const { url } = await receiving((response) => response.socket.end(last));
    expect((await send(url)).error).toBe("The connection was closed without an answer.");
  }
});

test("HTTPS needs a certificate that is trusted, and is for the host's name", async () => {
  const certificate = selfSignedCertificate("localhost");
  const receiver = await receiving(204, (listener) => createServer(certificate, listener));
  const byAddress = receiver.url.replace("http", "https");
  const byName = byAddress.replace("127.0.0.1", "localhost");
  expect((await send(byName)).error).toMatch(/self.signed/);
  const trusting = tls.createSecureContext({ ca: certificate.cert });
  vi.spyOn(tls, "createSecureContext").mockReturnValue(trusting);
  expect((await send(byAddress)).error).toContain("does not match");
  expect([(await send(byName)).status, receiver.requests.length]).toEqual([204, 1]);
});

test("a URL's credentials are sent, and are taken out of an answer that quotes them", async () => {
  const receiver = await receiving((response, { url, headers }) =>
    response.end(`${url} ${headers.authorization}`),
  );
  const { excerpt } = await send(
    `${receiver.url.replace("//", "//ann:p%40ss@")}/in/path-token?key=query-token`,
  );
  expect(receiver.requests[0]).toMatchObject({
    url: "/in/path-token?key=query-token",
    headers: {
      authorization: `Basic ${btoa("ann:p@ss")}`,
      host: new URL(receiver.url).host,
      "content-length": "2",
    },
  });
  expect(excerpt).toBe("/in/…?key=… Basic …");
});

test.each([
  "hunter2",
  "ftp://hunter2.test/",
  "http://a:hunter2%@b.test/",
  "http://[hunter2/",
  "http://b.test:0/hunter2",
])("%s is refused without being quoted", (typed) =>
  expect(() => parseWebhookUrl(typed)).toThrow(/^(?!.*hunter2).*address/),
);
