// Nothing here can reach beyond loopback, even with the guard broken: names are resolved by the
// tests, and only a test that has its own server gets the real `connect`.
import { once } from "node:events";
import { createServer } from "node:net";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test, vi } from "vitest";
import { readSettings } from "@/lib/base/settings";
import { refusedKind } from "./address-kinds";
import { AddressGuard } from "./guard";

const found = (...addresses) =>
  addresses.map((address) => ({ address, family: address.includes(":") ? 6 : 4 }));
const { signal } = new AbortController();

async function loopbackServer() {
  const server = createServer((socket) => socket.end("hello")).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close());
  return server.address().port;
}

test.each([
  [
    "loopback",
    "127.0.0.1 127.9.9.9 ::1 ::ffff:127.0.0.1 ::ffff:7f00:1 64:ff9b::7f00:1 2002:7f00:1::",
  ],
  [
    "private",
    "10.0.0.1 172.31.0.1 192.168.1.1 100.64.0.1 fd00::1 ::ffff:10.0.0.1 2a00::5efe:a00:1",
  ],
  ["link-local", "169.254.1.1 fe80::1 fe80::1%eth0 ::ffff:a9fe:101 64:ff9b::a9fe:101"],
  ["reserved", "0.0.0.0 :: 224.0.0.1 255.255.255.255 192.0.2.1 ::7f00:1 ::ffff:0:7f00:1 2001::1"],
  ["reserved", "64:ff9b:1::1 fec0::1 ff02::1 4000::1 168.63.129.16 nonsense"],
  [null, "11.0.0.1 172.32.0.1 2a00::1 ::ffff:11.0.0.1 64:ff9b::b00:1 2002:b00:1::"],
])("classifies as %s: %s", (kind, addresses) => {
  for (const address of addresses.split(" "))
    expect([address, refusedKind(address, [])]).toEqual([address, kind]);
});

test("an allowed range covers its addresses in every form, and no others", () => {
  const { allowedAddresses } = readSettings({ ROLEBOOK_ALLOWED_ADDRESSES: "10.1.0.0/16, ::1" });
  const kinds = ["10.1.2.3", "::ffff:10.1.2.3", "::1", "10.2.0.1", "127.0.0.1"].map((address) =>
    refusedKind(address, allowedAddresses),
  );
  expect(kinds).toEqual([null, null, null, "private", "loopback"]);
  for (const bad of ["10.0.0.0/33", "example.test", "10.0.0.0/8,", "10/8"])
    expect(() => readSettings({ ROLEBOOK_ALLOWED_ADDRESSES: bad })).toThrow("must be addresses");
});

test("no connection is attempted if any address is refused", async () => {
  const connect = vi.fn();
  const guard = new AddressGuard(["127.0.0.1"], {
    resolve: async () => found("127.0.0.1", "::ffff:127.0.0.2"),
    connect,
  });
  for (const host of ["mixed.test", "127.0.0.2", "[::1]"]) {
    await expect(guard.connect({ host, port: 1 }, signal)).rejects.toThrow("a loopback address");
    await expect(guard.check(host)).rejects.toThrow("ROLEBOOK_ALLOWED_ADDRESSES");
  }
  expect(connect).not.toHaveBeenCalled();
});

test("each connection resolves once, and goes to the address that was checked", async () => {
  const port = await loopbackServer();
  const resolve = vi.fn(async () => found("127.0.0.2")).mockResolvedValueOnce(found("127.0.0.1"));
  const guard = new AddressGuard(["127.0.0.1"], { resolve });
  const destination = { host: "localhost", port };
  expect(await text(await guard.connect(destination, signal))).toBe("hello");
  expect(resolve).toHaveBeenCalledTimes(1);
  await expect(guard.connect(destination, signal)).rejects.toThrow("resolves to a loopback");
});

test("a trusted destination may be any", async () => {
  const destination = { host: "127.0.0.1", port: await loopbackServer(), isTrusted: true };
  expect(await text(await new AddressGuard([]).connect(destination, signal))).toBe("hello");
});

test("a name that does not resolve passes a form, and a slow one can be given up on", async () => {
  const connect = vi.fn();
  const unknown = () => Promise.reject(new Error("ENOTFOUND"));
  await new AddressGuard([], { resolve: unknown, connect }).check("new.test");

  const resolve = vi.fn(() => new Promise(() => undefined));
  const guard = new AddressGuard([], { resolve, connect });
  const giveUp = new AbortController();
  const attempts = [1, 2].map((port) => guard.connect({ host: "slow.test", port }, giveUp.signal));
  giveUp.abort(new Error("gave up"));
  for (const attempt of attempts) await expect(attempt).rejects.toThrow("gave up");
  expect([resolve.mock.calls.length, connect.mock.calls.length]).toEqual([1, 0]);
});
