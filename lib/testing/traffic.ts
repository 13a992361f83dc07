// Steady work against running servers, which remembers what was acknowledged, to check it after a
// fault.
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "vitest";
import { ask, clientOf } from "./api";
import { query } from "./postgresql";

const POLICY = {
  transactions: [{ name: "draft" }, { name: "sign" }],
  roles: [{ name: "Clerk", transactions: ["draft", "sign"] }],
  users: [{ name: "ann", roles: ["Clerk"] }, { name: "outsider" }],
  rules: [{ name: "Four eyes", kind: "per-record", members: ["draft", "sign"] }],
};

export const until = (holds) => expect.poll(holds, { timeout: 100_000, interval: 50 }).toBe(true);

export function startTraffic(urls, keys) {
  const done = { joined: [], revoked: [], drafted: [], evaluated: 0 };
  const wrong = [];
  let isRunning = true;
  let serial = 0;
  const attempt = (request) => request.catch(() => null);
  const isDone = async (request) =>
    (await attempt(request))?.status === 200 || Boolean(await sleep(20));
  const clients = (key) => urls.map((url) => clientOf(url, key));
  const apps = clients(keys.app);
  const admins = clients(keys.admin);
  const any = (all) => all[serial++ % all.length];

  async function mustDeny(path, question) {
    const answer = await attempt(any(apps).post(path, question));
    if (answer?.body?.decision === true || ![undefined, 200, 503].includes(answer?.status))
      wrong.push({ question, answer });
    if (answer?.status !== 200) await sleep(20);
    else if (path.startsWith("/access")) done.evaluated++;
  }
  const works = [
    async () => {
      const user = `user${serial++}`;
      if (
        !(await isDone(
          any(admins).change({ op: "addUser", user }, { op: "assignUser", user, role: "Clerk" }),
        ))
      )
        return;
      done.joined.push(user);
      if (!(await isDone(any(admins).change({ op: "deassignUser", user, role: "Clerk" })))) return;
      done.revoked.push(user);
      await mustDeny("/access/v1/evaluation", ask(user, "draft"));
    },
    async () => {
      const id = `record${serial++}`;
      if (!(await isDone(any(apps).post("/api/v1/executions", ask("ann", "draft", { id })))))
        return;
      done.drafted.push(id);
      await mustDeny("/api/v1/executions", ask("ann", "sign", { id }));
    },
    () => mustDeny("/access/v1/evaluation", ask(done.revoked.at(-1) ?? "outsider", "draft")),
  ];
  const loops = [...works, ...works].map(async (work) => {
    // Without a pause, this would starve the commands that a test runs meanwhile.
    while (isRunning) await work().then(() => sleep(10));
  });

  return {
    done,
    /** Until each kind of work has succeeded several more times. */
    progress() {
      const revoked = done.revoked.length;
      const drafted = done.drafted.length;
      return until(() => done.revoked.length > revoked + 5 && done.drafted.length > drafted + 5);
    },
    async stop() {
      isRunning = false;
      await Promise.all(loops);
    },
    async check(databaseUrl) {
      await this.stop();
      const column = async (text) => (await query(databaseUrl, text)).map(({ it }) => it);
      expect(wrong).toEqual([]);
      expect(await column("select name as it from users")).toEqual(
        expect.arrayContaining(done.joined),
      );
      expect(await column("select resource_id as it from executions")).toEqual(
        expect.arrayContaining(done.drafted),
      );
      const assigned = await column(
        "select name as it from users join assignments on user_id = id",
      );
      expect(done.revoked.filter((user) => assigned.includes(user))).toEqual([]);
    },
  };
}

export async function keysFor(rolebook) {
  await rolebook.load(POLICY);
  return { app: await rolebook.key("application"), admin: await rolebook.key("administrator") };
}
