import { describe, expect, test } from "vitest";
import { applyChanges } from "@/lib/engine/changes/apply";
import { decide } from "@/lib/engine/decisions/decide";
import { ADMINISTRATOR, AUDITOR } from "@/lib/engine/model/built-ins";
import { isRefusal } from "@/lib/engine/model/refusal";
import { assign, inherit, role, rule, user } from "@/lib/engine/testing/desk";
import { dated, factsOf, histories, sample } from "@/lib/engine/testing/histories";
import { listEntries } from "@/lib/features/audit/trail/entry-view";
import { importFiles } from "@/lib/features/files/import";
import { newDatabase, query } from "@/lib/testing/postgresql";
import { OPERATOR, setUpStore, testStore } from "@/lib/testing/stores";
import { commitChanges, previewChanges } from "./commit";
import { loadPolicy } from "./load";
import { hashEntry } from "./trail-entry";
import { versionAt } from "./trail-past";

const may = async ({ policy }, user, transaction) =>
  decide(await policy(), { user, transaction, at: Date.now() }).allowed;
const outcomes = async (...commits) =>
  (await Promise.allSettled(commits))
    .map((result) => result.reason?.problems?.[0].code ?? result.reason ?? "done")
    .sort();
const payments = () => [role("Initiator", ["initiate"]), role("Authorizer", ["authorize"])];

test("the tables, the replayed trail and the engine agree after any history", async () => {
  for (const history of sample(histories, 12)) {
    const { commit, policy, store } = await testStore();
    for (const { changes } of history) {
      const outcome = await commit(changes.map(dated)).catch((error) =>
        isRefusal(error) ? null : Promise.reject(error),
      );
      const replayed = factsOf(await policy());
      expect(factsOf(await loadPolicy(store.db))).toEqual(replayed);
      if (outcome) expect(factsOf(outcome.after)).toEqual(replayed);
    }
  }
});

describe("all or nothing", () => {
  test.each(["trail_entries", "trail_parts"])(
    "a failed insert into %s undoes the change",
    async (table) => {
      const db = await testStore();
      const { revision } = await db.commit(...payments(), user("ann"));
      await db.sql(`alter table ${table} add constraint broken check (false) not valid`);
      await expect(db.commit(assign("ann", "Initiator"))).rejects.toThrow();
      expect(await db.sql("select * from assignments")).toEqual([]);
      expect(await may(db, "ann", "initiate")).toBe(false);

      await db.sql(`alter table ${table} drop constraint broken`);
      expect((await db.commit(assign("ann", "Initiator"))).revision).toBe(revision + 1);
    },
  );

  test("a refused change, a preview and a change that is already so leave no trace", async () => {
    const db = await testStore();
    await db.commit(
      ...payments(),
      rule("Apart", "static-roles", ["Initiator", "Authorizer"]),
      user("ann", "Initiator"),
    );
    const before = [await db.sql("select * from head"), factsOf(await db.policy())];
    await expect(db.commit(user("bob", "Initiator"), assign("ann", "Authorizer"))).rejects.toThrow(
      /Apart/,
    );
    await previewChanges(db.store, { actor: OPERATOR, changes: user("bob", "Initiator") });
    await db.commit(assign("ann", "Initiator"));
    expect([await db.sql("select * from head"), factsOf(await loadPolicy(db.store.db))]).toEqual(
      before,
    );
    expect(factsOf(await db.policy())).toEqual(before[1]);
  });
});

describe("two instances", () => {
  const names = Array.from({ length: 20 }, (_, i) => `n${i}`);

  test("can't jointly break a rule, though each change alone would be accepted", async () => {
    const first = await testStore();
    const second = await first.another();
    await first.commit(
      ...payments(),
      rule("Apart", "static-roles", ["Initiator", "Authorizer"]),
      ...names.map((name) => user(name)),
    );
    for (const name of names) {
      const racing = [assign(name, "Initiator"), assign(name, "Authorizer")];
      for (const change of racing)
        expect(
          applyChanges(await second.policy(), [change], OPERATOR, Date.now()).effects,
        ).toHaveLength(1);
      expect(await outcomes(first.commit(racing[0]), second.commit(racing[1]))).toEqual([
        "done",
        "rule",
      ]);
    }
    expect(await first.sql("select * from assignments")).toHaveLength(names.length);
  });

  test("can't jointly make a cycle", async () => {
    const first = await testStore();
    const second = await first.another();
    await first.commit(...names.flatMap((name) => [role(`${name}a`), role(`${name}b`)]));
    for (const name of names) {
      const racing = [
        first.commit(inherit(`${name}a`, `${name}b`)),
        second.commit(inherit(`${name}b`, `${name}a`)),
      ];
      expect(await outcomes(...racing)).toEqual(["cycle", "done"]);
    }
  });

  test("make one row and one entry of 20 equal assignments", async () => {
    const first = await testStore();
    const instances = [first, await first.another()];
    const { revision } = await first.commit(...payments(), user("ann"));
    const results = await Promise.all(
      names.map((_, i) => instances[i % 2].commit(assign("ann", "Initiator"))),
    );
    expect(new Set(results.map((result) => result.revision))).toEqual(new Set([revision + 1]));
    expect(await first.sql("select * from assignments")).toHaveLength(1);
  });

  test("never give a stale answer, however many reads are under way", async () => {
    const first = await testStore();
    const second = await first.another();
    await first.commit(...payments(), user("ann"));
    let isReading = true;
    const readers = names.map(async () => {
      while (isReading) await second.policy();
    });
    for (let round = 0; round < 40; round++) {
      const allowed = round % 2 === 0;
      await first.commit({
        op: allowed ? "assignUser" : "deassignUser",
        user: "ann",
        role: "Initiator",
      });
      expect(await may(second, "ann", "initiate")).toBe(allowed);
    }
    isReading = false;
    await Promise.all(readers);
  });

  test("can start on an empty database at the same moment", async () => {
    const url = await newDatabase();
    const [first] = await Promise.all([testStore(url), testStore(url), testStore(url)]);
    expect(await first.sql("select revision from trail_entries")).toEqual([{ revision: 1 }]);
  });
});

test("without the database there is no policy to ask, and with it back there is", async () => {
  const db = await testStore();
  await db.commit(...payments(), user("ann", "Initiator"));
  expect(await may(db, "ann", "initiate")).toBe(true);
  await db.sql("alter table head rename to gone");
  await expect(db.policy()).rejects.toThrow();
  await db.sql("alter table gone rename to head");
  await db.sql(
    "select pg_terminate_backend(pid, 5000) from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid()",
  );
  await expect.poll(() => may(db, "ann", "initiate")).toBe(true);
});

test("an instance notices a database that was put back to an earlier state", async () => {
  const db = await testStore();
  await db.commit(...payments(), user("ann"));
  await db.sql("create table old_head as table head");
  const { revision } = await db.commit(assign("ann", "Initiator"));
  expect(await may(db, "ann", "initiate")).toBe(true);
  await db.sql(`set session_replication_role = replica; delete from assignments; delete from head; insert into head table old_head;
    delete from trail_parts where sequence > (select sequence from head); delete from trail_entries where revision = ${revision}`);
  await (await db.another()).commit(user("bob"));
  expect(await may(db, "ann", "initiate")).toBe(false);
});

test("times survive a restart whatever the database's zone and style", async () => {
  const url = await newDatabase();
  for (const setting of ["timezone = 'Asia/Kolkata'", "datestyle = 'SQL, DMY'"])
    await query(url, `alter database ${new URL(url).pathname.slice(1)} set ${setting}`);
  const db = await testStore(url);
  const { after } = await db.commit(
    role("R", ["t"]),
    user("ann"),
    assign("ann", "R", { from: "1900-01-01", until: "1900-02-01" }),
  );
  expect(factsOf(await (await db.another()).policy())).toEqual(factsOf(after));
});

test("an import names each limit that it loosens", async () => {
  const db = await testStore();
  await db.commit(
    role("A", ["a"]),
    role("B"),
    role("C"),
    rule("R", "static-roles", ["A", "B", "C"]),
    user("ann"),
    assign("ann", "A", { except: ["a"] }),
  );
  const text =
    "rules: [{ name: R, kind: static-roles, members: [A, B] }]\nusers: [{ name: ann, roles: [{ role: A, except: [] }] }]";
  const { notices } = await importFiles(
    db.store,
    OPERATOR,
    [{ name: "p.yaml", bytes: Buffer.from(text) }],
    {
      dryRun: true,
    },
  );
  expect(notices).toEqual([
    "This loosens a limit: Edited the rule R: at most 1 of A, B, enforced, and no longer C.",
    "This loosens a limit: Changed the assignment of ann to A, now without limits.",
  ]);
});

test("names can be swapped, and an id is never used twice", async () => {
  const db = await testStore();
  const { after } = await db.commit(role("A"), role("B"), role("Gone"));
  await db.commit(
    [
      ["A", "x"],
      ["B", "A"],
      ["x", "B"],
    ].map(([role, name]) => ({ op: "updateRole", role, name })),
    { op: "deleteRole", role: "Gone" },
  );
  const restarted = await db.another();
  await restarted.commit(role("Gone"));
  const { roles } = await restarted.policy();
  expect(roles.named("A").id).toBe(after.roles.named("B").id);
  expect(roles.named("Gone").id).toBeGreaterThan(after.roles.named("Gone").id);
});

describe("the trail", () => {
  test("chains every entry to the one before, through a change of several parts", async () => {
    const db = await setUpStore();
    await commitChanges(db.store, {
      actor: db.root,
      reason: "Intake",
      changes: Array.from({ length: 2500 }, (_, i) => user(`u${i}`)).flat(),
    });
    const entries =
      await db.sql(`select sequence::int, revision, at, kind, via, actor_id as actor, actor_name as "actorName",
      actor_roles as "actorRoles", reason, hash, array(select body from trail_parts p where p.sequence = e.sequence order by part) as bodies
      from trail_entries e order by sequence`);
    entries.forEach((entry, i) =>
      expect(entry.hash).toBe(hashEntry(entries[i - 1]?.hash ?? "", entry, entry.bodies)),
    );
    expect(entries.at(-1)).toMatchObject({
      revision: 3,
      actorName: "root",
      actorRoles: [ADMINISTRATOR],
      reason: "Intake",
      bodies: { length: 3 },
    });
    expect(await db.sql("select hash from head")).toEqual([{ hash: entries.at(-1).hash }]);
  });

  test.each([
    "update trail_entries set reason = 'x'",
    "delete from trail_parts",
    "truncate trail_entries cascade",
  ])("refuses: %s", async (statement) => {
    await expect((await testStore()).sql(statement)).rejects.toThrow(/append-only/);
  });

  test("still says what was removed after a rename", async () => {
    const db = await testStore();
    await db.commit(role("Clerk"), user("ann", "Clerk"));
    await db.commit({ op: "deassignUser", user: "ann", role: "Clerk" });
    await db.commit({ op: "updateRole", role: "Clerk", name: "Officer" });
    const words = (await listEntries(db.store.db, { group: "changes" }, {}, 2)).rows.map(
      ({ lines }) => lines[0].sentence.map((part) => part.name ?? part).join(""),
    );
    expect(words).toEqual(["Renamed the role Clerk to Officer", "Removed ann from Clerk"]);
  });

  test("gives the policy as it stood at each past instant", async () => {
    const db = await testStore();
    const past = [];
    for (const changes of [
      role("A", ["a"]),
      user("ann", "A"),
      { op: "updateUser", user: "ann", name: "anne" },
      { op: "deleteRole", role: "A" },
    ]) {
      const { at, after } = await db.commit(changes);
      past.push([at, factsOf(after)]);
      await expect.poll(Date.now, { interval: 1 }).toBeGreaterThan(at);
    }
    for (const [at, facts] of past)
      expect(factsOf((await versionAt(db.store, at)).policy)).toEqual(facts);
  });
});

describe("the door", () => {
  test("authorizes by the active role, on the newest policy", async () => {
    const db = await setUpStore();
    await db.commit(user("eve", ADMINISTRATOR, AUDITOR));
    const write = (actor) => commitChanges(db.store, { actor, changes: role("New") });
    const asAdministrator = await db.actor("eve", ADMINISTRATOR);
    const asAuditor = await db.actor("eve", AUDITOR);
    await expect(write(asAuditor)).rejects.toThrow(/does not allow "Edit the policy"/);
    await expect(write(await db.actor("eve"))).rejects.toThrow(/no active role/);
    await (await db.another()).commit({ op: "deassignUser", user: "eve", role: ADMINISTRATOR });
    await expect(write(asAdministrator)).rejects.toThrow(/No current assignment/);
  });

  test.each([
    { op: "deassignUser", user: "root", role: ADMINISTRATOR },
    { op: "updateUser", user: "root", enabled: false },
    { op: "offboardUser", user: "root" },
    { op: "deleteUser", user: "root" },
    assign("root", ADMINISTRATOR, { until: "2999-01-01" }),
    assign("root", ADMINISTRATOR, { from: "2999-01-01" }),
    assign("root", ADMINISTRATOR, { except: ["rolebook:edit-policy"] }),
  ])("keeps the last administrator who can sign in: %j", async (change) => {
    const db = await setUpStore();
    await db.commit(
      user("no password", ADMINISTRATOR),
      { op: "addUser", user: "robot", service: true },
      assign("robot", ADMINISTRATOR),
    );
    await db.sql("insert into passwords select id, 'x' from users where name = 'robot'");
    await expect(db.commit(change)).rejects.toThrow(/Nobody but "root"/);
    await db.sql("insert into passwords select id, 'x' from users where name = 'no password'");
    expect((await db.commit(change)).effects).not.toEqual([]);
  });

  test("does not delete a user who has acted", async () => {
    const db = await setUpStore();
    await db.commit(user("eve", ADMINISTRATOR));
    await commitChanges(db.store, {
      actor: await db.actor("eve", ADMINISTRATOR),
      changes: role("Hers"),
    });
    await expect(db.commit({ op: "deleteUser", user: "eve" })).rejects.toThrow(/"eve" has acted/);
  });
});
