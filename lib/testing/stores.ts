import { onTestFinished } from "vitest";
import { jobRunner } from "@/lib/adapters/jobs/run";
import { issueSetUpPath, setUp } from "@/lib/adapters/set-up/set-up";
import { ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { REPORTS } from "@/lib/features/audit/report-catalogue";
import { parseReportQuery } from "@/lib/features/audit/reports/report-query";
import { saveStory } from "@/lib/features/authoring/stories/saved";
import { issueLink, setPasswordByLink } from "@/lib/features/identity/links";
import { cellText } from "@/lib/features/views/report";
import { WRITE_HOOKS } from "@/lib/features/write-hooks";
import { commitChanges, commitInWrite } from "@/lib/store/commit";
import { openStore } from "@/lib/store/open";
import { SECRET_KEY } from "./installation";
import { dropDatabase, migratedDatabase, query } from "./postgresql";

export const OPERATOR = { via: "command", name: "tester" };
export const PASSWORD = "correct horse battery";

/**
 * A store on a new database, or another instance on the same one. It is closed when the test ends.
 */
export async function testStore(sharedUrl = undefined) {
  const url = sharedUrl ?? (await migratedDatabase());
  if (!sharedUrl) onTestFinished(() => dropDatabase(url));
  const { store, close } = await openStore(
    { url, secretKeys: { keys: [SECRET_KEY] } },
    WRITE_HOOKS,
  );
  onTestFinished(close);
  const policy = async () => (await store.current()).policy;
  const reportQuery = (query) => parseReportQuery({ store, runJob: jobRunner(store) }, query);
  return {
    store,
    url,
    reportQuery,
    policy,
    sql: (text, ...values) => query(url, text, values),
    commit: (...changes) => commitChanges(store, { actor: OPERATOR, changes: changes.flat() }),
    /** With the clock set to an instant. */
    commitAt: (at, ...changes) =>
      store.write(OPERATOR, (write) =>
        commitInWrite({ ...write, at }, { actor: OPERATOR, changes: changes.flat() }),
      ),
    /** The signed-in caller that a page or an action would have. */
    async caller(actor) {
      const version = await store.current();
      return {
        ...version,
        store,
        at: Date.now(),
        actor,
        user: version.policy.users.get(actor.user),
      };
    },
    /** A report's rows as text, for the address of its page. */
    async report(name, query = {}) {
      const rows = [];
      for await (const row of (await REPORTS[name](await reportQuery(query))).rows)
        rows.push(row.map(cellText));
      return rows;
    },
    /** The names of a user's assignments, with their ends. */
    async rolesOf(name) {
      const { users, roles, assignmentsByUser } = await policy();
      return [...assignmentsByUser.of(users.named(name).id).values()]
        .map(
          ({ role, until }) =>
            roles.get(role).name + (until ? ` until ${new Date(until).getUTCFullYear()}` : ""),
        )
        .sort();
    },
    saveStory: (policy, story, replaces) =>
      store.write(OPERATOR, (write) => saveStory(write, OPERATOR, policy, story, replaces)),
    async lastChange() {
      return (
        await query(
          url,
          "select max(sequence)::int as last from trail_entries where revision is not null",
        )
      )[0].last;
    },
    another: () => testStore(url),
    async actor(name, ...roles) {
      const { users, roles: all } = await policy();
      return {
        via: "console",
        credential: null,
        user: users.named(name).id,
        roles: roles.map((role) => all.named(role).id),
      };
    },
  };
}

export async function setUpToken(store) {
  return (await issueSetUpPath(store)).split("/").at(-1);
}

/** A store that "root" has set up. */
export async function setUpStore(start = "empty") {
  const test = await testStore();
  const samples = await setUp(test.store, {
    token: await setUpToken(test.store),
    name: "root",
    password: PASSWORD,
    start,
  });
  return { ...test, samples, root: await test.actor("root", ADMINISTRATOR) };
}

/** Everything that the trail says, oldest first. */
export async function trailOf(test) {
  return (await test.report("trail")).map((row) => row[6]).reverse();
}

export async function givePassword(test, name) {
  const { path } = await issueLink(
    test.store,
    test.root,
    (await test.policy()).users.named(name).id,
  );
  await setPasswordByLink(test.store, path.split("/").at(-1), PASSWORD);
}
