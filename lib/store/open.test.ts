import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { TLSSocket } from "node:tls";
import { describe, expect, onTestFinished, test } from "vitest";
import { freePort } from "@/db/embedded/cluster";
import { WRITE_HOOKS } from "@/lib/features/write-hooks";
import { selfSignedCertificate } from "@/lib/testing/certificate";
import { Installation } from "@/lib/testing/installation";
import { newDatabase, query } from "@/lib/testing/postgresql";
import { openStore } from "./open";

/** "opens", or the message that the operator gets. */
const opening = (url) =>
  openStore({ url }, WRITE_HOOKS).then(
    ({ close }) => close().then(() => "opens"),
    (error) => (error.name === "OperatorError" ? error.message : Promise.reject(error)),
  );
const changed = (url, parts) => Object.assign(new URL(url), parts).href;

async function hosted() {
  const url = await newDatabase();
  const username = `tenant_${randomBytes(4).toString("hex")}`;
  await query(url, `create role ${username} login password 'hunter2'`);
  return {
    url,
    username,
    database: new URL(url).pathname.slice(1),
    asTenant: changed(url, { username, password: "hunter2" }),
  };
}

describe("a database that can't be used is explained", () => {
  test("a wrong address, password, user or database", async () => {
    const { url, asTenant, database } = await hosted();
    const wrongPassword = await opening(changed(asTenant, { password: "hunter3" }));
    expect(wrongPassword).toContain("Check the user and password");
    expect(wrongPassword).not.toContain("hunter3");
    expect(await opening(changed(asTenant, { password: "" }))).toContain("wants a password");
    expect(await opening(changed(url, { pathname: "/missing" }))).toContain("CREATE DATABASE");
    expect(await opening(changed(url, { port: await freePort() }))).toContain(
      "Check the host and port",
    );
    expect(await opening("postgres://me:a/b#c@127.0.0.1/db")).toContain("percent-encode");
    expect(await opening(`${url}?sslmode=verify-full`)).toContain("Turn TLS on");
    expect(await opening(`${url}?sslrootcert=missing.pem`)).toContain("Check the files");
    await query(url, `revoke connect on database ${database} from public`);
    expect(await opening(asTenant)).toContain("GRANT CONNECT");
  });

  test("a user who may not create tables, and the statement in the message mends that", async () => {
    const { url, asTenant } = await hosted();
    await query(url, (await opening(asTenant)).match(/GRANT .*;/)[0]);
    expect(await opening(asTenant)).toBe("opens");
  });

  test("no schema public, or another before it, and the statements in the messages mend that", async () => {
    const { url, username, asTenant } = await hosted();
    await query(url, `drop schema public; create schema authorization ${username}`);
    await query(url, (await opening(asTenant)).match(/CREATE SCHEMA .*;/)[0]);
    await query(asTenant, (await opening(asTenant)).match(/ALTER ROLE .*;/)[0]);
    expect(await opening(asTenant)).toBe("opens");
  });

  test("tables that another user made", async () => {
    const { url, username, asTenant } = await hosted();
    await opening(url);
    await query(url, `grant create on schema public to ${username}`);
    expect(await opening(asTenant)).toContain("REASSIGN OWNED");
  });

  test.each([
    ["users", "create table users (login text)"],
    ["groups", "create view groups as select 1"],
    ["roles", "create type roles as enum ('admin')"],
    ["open_decision_day", "create function open_decision_day(date) returns int return 1"],
  ])("another program's %s, and nothing is left behind", async (name, statement) => {
    const url = await newDatabase();
    await query(url, statement);
    const relations = () =>
      query(url, "select relname from pg_class where relnamespace = 'public'::regnamespace");
    const before = await relations();
    expect(await opening(url)).toMatch(
      new RegExp(`"${name}" already exists.*a database of its own`),
    );
    expect(await relations()).toEqual(before);
  });

  test("a read-only database", async () => {
    const { url, database } = await hosted();
    await query(url, `alter database ${database} set default_transaction_read_only = on`);
    expect(await opening(url)).toMatch(/is read-only.*the primary/);
  });

  // The server is made to say these things of itself, by functions that come before its own.
  test.each([
    [
      "a standby",
      "pg_is_in_recovery() returns boolean return true",
      /is a standby.*at the primary/,
    ],
    [
      "an old server",
      "current_setting(name text) returns text return case name when 'server_version_num' then '140011' else pg_catalog.current_setting(name) end",
      /15 or later, and this is 14\. Upgrade/,
    ],
  ])("%s", async (_what, definition, message) => {
    const { url, database } = await hosted();
    await query(
      url,
      `create function ${definition}; alter database ${database} set search_path = public, pg_catalog`,
    );
    expect(await opening(url)).toMatch(message);
  });

  test("a private certificate, and each setting in the messages connects", async () => {
    const url = await newDatabase();
    const certificate = selfSignedCertificate("db.example.com");
    const front = createServer((plain) =>
      plain.once("data", () => {
        plain.write("S");
        const secure = new TLSSocket(plain, { isServer: true, ...certificate });
        const back = connect(Number(new URL(url).port), "127.0.0.1").on("error", () =>
          secure.destroy(),
        );
        secure.on("error", () => undefined).on("close", () => back.destroy());
        secure.pipe(back).pipe(secure);
      }),
    ).listen(0, "127.0.0.1");
    await once(front, "listening");
    const files = new Installation();
    onTestFinished(() => front.close() && files.remove());
    const withTls = (search) => opening(changed(url, { port: front.address().port, search }));
    const authority = `sslrootcert=${files.file("ca.pem", certificate.cert)}`;

    expect(await withTls("sslmode=require")).toContain("sslrootcert=/path/to/ca.pem");
    expect(await withTls("sslmode=no-verify")).toBe("opens");
    expect(await withTls(`sslmode=verify-full&${authority}`)).toContain(
      "uselibpqcompat=true&sslmode=verify-ca",
    );
    expect(await withTls(`uselibpqcompat=true&sslmode=verify-ca&${authority}`)).toBe("opens");
  });
});
