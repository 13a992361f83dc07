import { expect, test } from "vitest";
import { ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { user } from "@/lib/engine/testing/desk";
import { setFourEyes } from "@/lib/features/approvals/four-eyes";
import { directoryOf, testApi } from "@/lib/testing/api";
import { givePassword, setUpStore } from "@/lib/testing/stores";

const CORE = "urn:ietf:params:scim:schemas:core:2.0:User";
const ENTERPRISE = "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User";

async function connected() {
  const api = await testApi([], await setUpStore());
  return {
    ...api,
    ...directoryOf(await api.keyed("okta", "provisioner")),
    async jobOf(name) {
      const { users } = await api.policy();
      const { title, department, manager } = users.named(name);
      return [title, department, manager && users.get(manager).name];
    },
  };
}

const reportingTo = (manager) => ({ [ENTERPRISE]: { manager } });

test("a job is kept, answered under its schema, selected, filtered by and described", async () => {
  const it = await connected();
  const bob = await it.addUser("bob", { displayName: "Bob B" });
  const { body } = await it.scim("POST", "Users", {
    userName: "ann",
    title: "Nurse",
    [ENTERPRISE]: {
      department: "Care",
      costCenter: "7",
      manager: { value: bob, displayName: "X" },
    },
  });
  const manager = { value: bob, displayName: "Bob B" };
  expect(await it.jobOf("ann")).toEqual(["Nurse", "Care", "bob"]);
  expect(body).toMatchObject({ schemas: [CORE, ENTERPRISE], title: "Nurse" });
  expect([body[ENTERPRISE], body.department, body.manager]).toEqual([
    { department: "Care", manager },
    undefined,
    undefined,
  ]);
  expect((await it.get(`Users/${bob}`)).schemas).toEqual([CORE]);
  expect((await it.scim("PUT", `Users/${body.id}`, body)).body).toEqual(body);

  for (const [query, expected] of [
    [`attributes=${ENTERPRISE}`, { department: "Care", manager }],
    [`attributes=${ENTERPRISE}:manager.value`, { manager: { value: bob } }],
    [`excludedAttributes=${ENTERPRISE}:manager`, { department: "Care" }],
    [`excludedAttributes=${ENTERPRISE}`, undefined],
  ])
    expect((await it.get(`Users/${body.id}?${query}`))[ENTERPRISE], query).toEqual(expected);

  for (const [filter, expected] of [
    [`id eq "${body.id}" and manager eq "${bob}"`, ["ann"]],
    [`id eq "${body.id}" and manager eq "${body.id}"`, []],
    [`${ENTERPRISE}:manager.value eq "${bob}"`, ["ann"]],
    [`${ENTERPRISE}:department eq "care" and title sw "n"`, ["ann"]],
    ["not (manager pr)", ["root", "bob"]],
    [`schemas eq "${ENTERPRISE}"`, ["ann"]],
    [`${ENTERPRISE}:costCenter pr`, []],
  ]) {
    const { Resources } = await it.get(`Users?filter=${encodeURIComponent(filter)}`);
    expect(
      Resources.map(({ userName }) => userName),
      filter,
    ).toEqual(expected);
  }

  expect((await it.get("ResourceTypes/User")).schemaExtensions).toEqual([
    { schema: ENTERPRISE, required: false },
  ]);
  expect((await it.get(`Schemas/${ENTERPRISE}`)).attributes).toMatchObject([
    { name: "department" },
    { name: "manager", subAttributes: [{ name: "value" }, { mutability: "readOnly" }] },
  ]);
});

test("each form of PATCH sets or clears a job, and none waits under four eyes", async () => {
  const it = await connected();
  await it.commit(user("sue", ADMINISTRATOR));
  await givePassword(it, "sue");
  await setFourEyes(it.store, it.root, true);
  const [ann, bob, cy] = [await it.addUser("ann"), await it.addUser("bob"), await it.addUser("cy")];
  const path = `${ENTERPRISE}:manager`;
  for (const [operation, expected] of [
    [{ op: "Add", path, value: bob }, [null, null, "bob"]],
    [{ op: "Replace", path: "manager", value: [{ $ref: "x", value: cy }] }, [null, null, "cy"]],
    [{ op: "replace", path: `${path}.value`, value: Number(bob) }, [null, null, "bob"]],
    [{ op: "replace", path: `${path}.displayName`, value: "Cy" }, [null, null, "bob"]],
    [{ op: "replace", path, value: { displayName: "Cy" } }, [null, null, "bob"]],
    [{ op: "Replace", path, value: "" }, [null, null, null]],
    [{ op: "replace", value: { title: "A", [`${ENTERPRISE}:department`]: "B" } }, ["A", "B", null]],
    [{ op: "replace", value: reportingTo({ value: cy }) }, ["A", "B", "cy"]],
    [{ op: "Remove", path }, ["A", "B", null]],
    [{ op: "add", path: ENTERPRISE, value: { department: "C", manager: bob } }, ["A", "C", "bob"]],
    [{ op: "replace", path: `${ENTERPRISE}:active`, value: false }, ["A", "C", "bob"]],
    [{ op: "remove", path: ENTERPRISE }, ["A", null, null]],
    [
      { op: "add", path: "title", value: `A\r\n${"b".repeat(600)}` },
      [`A ${"b".repeat(254)}`, null, null],
    ],
    [{ op: "remove", path: "title" }, [null, null, null]],
  ]) {
    const answer = await it.patch(`Users/${ann}`, operation);
    expect(answer, JSON.stringify(operation)).toMatchObject({
      status: 200,
      body: { active: true },
    });
    expect(await it.jobOf("ann"), JSON.stringify(operation)).toEqual(expected);
  }
  expect(await it.patch(`Users/${ann}`, { op: "add", path: "title", value: true })).toMatchObject({
    status: 400,
    body: { scimType: "invalidValue" },
  });
  expect(await it.sql("table proposals")).toEqual([]);
});

test("a manager who is missing fails nothing, and is linked on arrival", async () => {
  const it = await connected();
  const ann = await it.addUser("ann", reportingTo("00uBoss"));
  await it.addUser("bob", reportingTo({ value: "BOSS@example.com" }));
  await it.addUser("cy", reportingTo("00uboss"));
  await it.addUser("dee", { [ENTERPRISE]: { "manager.value": "00uBoss" } });
  await it.addUser("eve", reportingTo("later"));
  await it.commit({ op: "updateUser", user: "dee", manager: "root" });
  await it.patch(`Users/${ann}`, { op: "add", path: "title", value: "Nurse" });
  expect((await it.get(`Users/${ann}`))[ENTERPRISE]).toEqual({ manager: { value: "00uBoss" } });

  const managers = (...names) => Promise.all(names.map(async (name) => (await it.jobOf(name))[2]));
  const name = "boss@example.com";
  const boss = await it.addUser(name, { externalId: "00uBoss", ...reportingTo("00uBoss") });
  expect(await managers("ann", "bob", "cy", "dee", name)).toEqual([name, name, null, "root", null]);
  expect((await it.get(`Users/${ann}`))[ENTERPRISE].manager.value).toBe(boss);
  await it.patch(`Users/${boss}`, { op: "replace", path: "userName", value: "later" });
  expect(await managers("eve")).toEqual(["later"]);
});

test("nobody, oneself, a program, a deleted person or either of two is no manager", async () => {
  const it = await connected();
  const [ann, bob, gone] = [
    await it.addUser("ann"),
    await it.addUser("bob"),
    await it.addUser("gone"),
  ];
  await it.scim("DELETE", `Users/${gone}`);
  for (const name of ["twin", "other twin"]) await it.addUser(name, { externalId: "same" });
  const { users, nextId } = await it.policy();
  const set = (value) => it.patch(`Users/${ann}`, { op: "replace", path: "manager", value });
  for (const value of [ann, "ann", users.named("okta").id, gone, "same", nextId]) {
    await set(bob);
    expect([(await set(String(value))).status, await it.jobOf("ann")], String(value)).toEqual([
      200,
      [null, null, null],
    ]);
  }
  // Whoever happens to get that id is not who was meant.
  expect(await it.addUser("joiner")).toBe(String(nextId));
  expect(await it.jobOf("ann")).toEqual([null, null, null]);
});

test("a PUT clears only what the directory itself had sent, and a reused account starts blank", async () => {
  const it = await connected();
  const ann = await it.addUser("ann", { title: "Nurse" });
  await it.commit({ op: "updateUser", user: "ann", department: "Care", manager: "root" });
  await it.patch(`Users/${ann}`, { op: "add", path: "displayName", value: "Ann" });
  await it.scim("PUT", `Users/${ann}`, { userName: "ann" });
  expect(await it.jobOf("ann")).toEqual([null, "Care", "root"]);
  await it.scim("DELETE", `Users/${ann}`);
  await it.addUser("ann", { title: "Porter" });
  expect(await it.jobOf("ann")).toEqual(["Porter", null, null]);
});
