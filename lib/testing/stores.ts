import { onTestFinished } from "vitest";
import { issueSetUpPath, setUp } from "../auth/set-up";
import { ADMINISTRATOR } from "../engine/built-ins";
import { commitChanges } from "../store/commit";
import { openStore } from "../store/open";
import { newDatabase, query } from "./postgresql";

export const OPERATOR = { via: "command", name: "tester" };
export const PASSWORD = "correct horse battery";

/** A store on a new database, or another instance on the same one. It is closed when the test ends. */
export async function testStore(sharedUrl = undefined) {
  const url = sharedUrl ?? (await newDatabase());
  const { store, close } = await openStore({ url });
  onTestFinished(close);
  const policy = async () => (await store.current()).policy;
  return {
    store,
    url,
    policy,
    sql: (text, ...values) => query(url, text, values),
    commit: (...changes) => commitChanges(store, { actor: OPERATOR, changes: changes.flat() }),
    another: () => testStore(url),
    async actor(name, ...roles) {
      const { users, roles: all } = await policy();
      return { via: "console", user: users.named(name).id, roles: roles.map((role) => all.named(role).id) };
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
