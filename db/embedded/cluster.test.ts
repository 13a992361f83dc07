import { once } from "node:events";
import { readFileSync, rmSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "@/lib/testing/installation";
import { query } from "@/lib/testing/postgresql";
import { Cluster } from "./cluster";

test("started through pg_ctl, as on Windows, the server has the same settings", async () => {
  const folder = scratchFolder();
  const cluster = new Cluster(`${folder}/with space`);
  onTestFinished(() => cluster.stop().then(() => rmSync(folder, { recursive: true, force: true })));
  expect(await once(await cluster.start(true), "exit")).toEqual([0, null]);
  const settings =
    "select current_setting('listen_addresses') as host, current_setting('unix_socket_directories') as sockets";
  expect(await query(cluster.url(cluster.lastStarted().port), settings)).toEqual([
    { host: "127.0.0.1", sockets: "" },
  ]);
  expect(readFileSync(cluster.log, "utf8")).toContain("ready to accept connections");
});
