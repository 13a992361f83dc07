import { describe, expect, onTestFinished, test, vi } from "vitest";
import { revokeKey } from "@/lib/features/applications/keys";
import { findCaller, signIn } from "@/lib/features/identity/sessions";
import { directoryOf, testApi } from "@/lib/testing/api";
import { givePassword, OPERATOR, PASSWORD, setUpStore } from "@/lib/testing/stores";

async function connected() {
  const api = await testApi(
    [
      { op: "addTransaction", transaction: "read" },
      { op: "addRole", role: "Reader" },
      { op: "allocateTransaction", role: "Reader", transaction: "read" },
    ],
    await setUpStore(),
  );
  return { ...api, ...directoryOf(await api.keyed("okta", "provisioner")) };
}

const names = ({ Resources }) =>
  Resources.map(({ userName, displayName }) => userName ?? displayName);
const ENTERPRISE = "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User";

describe("users", () => {
  test("a name comes back as sent, and the same again in any case is a conflict", async () => {
    const { scim, get, sql, origin } = await connected();
    const sent = {
      userName: "Ann@Example.com",
      externalId: "00u1",
      name: { givenName: "Ann", familyName: "Ng" },
      emails: [
        { value: "home@example.org", type: "home" },
        { value: "Ann@Example.com", type: "work", primary: true },
      ],
    };
    const made = await scim("POST", "Users", {
      ...sent,
      password: "never kept",
      [ENTERPRISE]: { department: "X" },
    });
    expect(made).toMatchObject({
      status: 201,
      body: { ...sent, active: true, meta: { resourceType: "User" } },
    });
    expect(made.headers.get("content-type")).toBe("application/scim+json");
    expect(made.headers.get("location")).toBe(`${origin}/scim/v2/Users/${made.body.id}`);
    expect(await get(`Users/${made.body.id}`)).toEqual(made.body);
    expect(JSON.stringify(await sql("table directory_users"))).not.toContain("never kept");
    expect(await sql("select display_name, email from users where id = $1", made.body.id)).toEqual([
      { display_name: "Ann Ng", email: "Ann@Example.com" },
    ]);
    for (const userName of ["Ann@Example.com", "ann@example.com", "okta"])
      expect(await scim("POST", "Users", { userName })).toMatchObject({
        status: 409,
        body: { scimType: "uniqueness", status: "409" },
      });
  });

  test.each([
    ["Entra's Add", { op: "Add", path: "active", value: "False" }],
    ["Entra's Replace with text", { op: "Replace", path: "active", value: "False" }],
    ["Okta's replace with no path", { op: "replace", value: { active: false } }],
    [
      "a full path",
      { op: "replace", path: "urn:ietf:params:scim:schemas:core:2.0:User:Active", value: false },
    ],
  ])("%s deactivates, and ends every session and assignment", async (_form, operation) => {
    const it = await connected();
    const id = await it.addUser("ann");
    await it.commit({ op: "assignUser", user: "ann", role: "Reader" });
    await givePassword(it, "ann");
    const { token } = await signIn(it.store, { name: "ann" }, PASSWORD);
    const session = (await it.app.open("ann", "Reader")).body.id;
    expect(await it.app.may("ann", "read", { session })).toBe(true);

    const unkept = [
      { op: "Replace", path: 'addresses[type eq "work"].locality', value: "Leeds" },
      { op: "Add", path: `${ENTERPRISE}:manager`, value: "7" },
    ];
    expect(await it.patch(`Users/${id}`, ...unkept, operation)).toMatchObject({
      status: 200,
      body: { active: false },
    });
    expect(await it.app.may("ann", "read")).toBe(false);
    await it.setActive(id, true);
    expect(await findCaller(it.store, token)).toBeNull();
    expect((await it.app.send("GET", `/api/v1/sessions/${session}`)).status).toBe(404);
    expect(await it.rolesOf("ann")).toEqual([]);
  });

  test("PATCH edits parts and filtered values, all of them or none", async () => {
    const { addUser, patch, get, policy } = await connected();
    const path = `Users/${await addUser("ann", { name: { givenName: "Ann", familyName: "Ng" } })}`;
    await patch(
      path,
      { op: "Add", path: 'emails[type eq "work"].value', value: "a@example.com" },
      { op: "Replace", path: 'emails[type eq "work"].value', value: "b@example.com" },
      { op: "replace", value: { "name.familyName": "Li", userName: "ann.li" } },
    );
    const expected = {
      userName: "ann.li",
      name: { givenName: "Ann", familyName: "Li" },
      emails: [{ type: "work", value: "b@example.com" }],
    };
    expect(await get(path)).toMatchObject(expected);
    expect((await policy()).users.named("ann.li")).toMatchObject({
      email: "b@example.com",
      displayName: "Ann Li",
    });

    for (const [bad, scimType] of [
      [{ op: "replace", path: "active", value: "maybe" }, "invalidValue"],
      [{ op: "move", path: "active" }, "invalidSyntax"],
      [{ op: "remove" }, "noTarget"],
      [{ op: "remove", path: "userName" }, "mutability"],
      [{ op: "add", path: "emails[", value: "x" }, "invalidPath"],
      [{ op: "add", path: "externalId", value: "a\0" }, "invalidValue"],
    ])
      expect(await patch(path, { op: "remove", path: "name" }, bad)).toMatchObject({
        status: 400,
        body: { scimType },
      });
    expect(await get(path)).toMatchObject(expected);
  });

  test("a routine update does not undo an administrator's disabling", async () => {
    const { addUser, scim, commit, policy } = await connected();
    const id = await addUser("ann");
    await commit({ op: "updateUser", user: "ann", enabled: false });
    await scim("PUT", `Users/${id}`, { userName: "ann", active: true, displayName: "Ann" });
    expect((await policy()).users.named("ann")).toMatchObject({
      enabled: false,
      displayName: "Ann",
    });
  });

  test("taking over someone who is disabled neither enables them nor takes their roles", async () => {
    const { commit, get, patch, setActive, rolesOf, policy } = await connected();
    await commit(
      { op: "addUser", user: "ann", enabled: false },
      { op: "assignUser", user: "ann", role: "Reader" },
    );
    const [{ id }] = (await get('Users?filter=userName eq "ann"')).Resources;
    await patch(`Users/${id}`, { op: "add", path: "displayName", value: "Ann" });
    await setActive(id, true);
    expect([(await policy()).users.named("ann").enabled, await rolesOf("ann")]).toEqual([
      false,
      ["Reader"],
    ]);
  });

  test.each([
    ["a name that is taken", { userName: "root" }, 409],
    ["a name that is too long", { displayName: "x".repeat(300) }, 400],
    ["a control character", { name: { familyName: "a\tb" } }, 400],
  ])(
    "%s is refused, and does not hold up the deactivation beside it",
    async (_fault, more, status) => {
      const { addUser, scim, patch, policy } = await connected();
      const ann = await addUser("ann");
      const bob = await addUser("bob");
      const refusal = {
        status,
        body: { detail: expect.stringContaining("Only what takes access away") },
      };
      expect(
        await scim("PUT", `Users/${ann}`, { userName: "ann", active: false, ...more }),
      ).toMatchObject(refusal);
      expect(
        await patch(`Users/${bob}`, { op: "replace", value: { ...more, active: "False" } }),
      ).toMatchObject(refusal);
      for (const name of ["ann", "bob"])
        expect((await policy()).users.named(name).enabled).toBe(false);
    },
  );

  test("someone deleted whom an administrator enables is listed again", async () => {
    const { addUser, scim, commit, get } = await connected();
    await scim("DELETE", `Users/${await addUser("ann")}`);
    await commit({ op: "updateUser", user: "ann", enabled: true });
    expect(names(await get("Users"))).toEqual(["root", "ann"]);
  });

  test("someone who was only disabled loses their assignments when the directory deactivates them", async () => {
    const { commit, get, setActive, rolesOf } = await connected();
    await commit(
      { op: "addUser", user: "ann", enabled: false },
      { op: "assignUser", user: "ann", role: "Reader" },
    );
    await setActive((await get('Users?filter=userName eq "ann"')).Resources[0].id, false);
    expect(await rolesOf("ann")).toEqual([]);
  });

  test("the directory neither brings an administrator back nor removes the last", async () => {
    const { commit, get, setActive, addUser, rolesOf } = await connected();
    const old = await addUser("old", { active: false });
    await commit({ op: "assignUser", user: "old", role: "rolebook:administrator" });
    const [{ id: root }] = (await get("Users")).Resources;
    expect([(await setActive(old, true)).body.active, await rolesOf("old")]).toEqual([true, []]);
    expect(await setActive(root, false)).toMatchObject({
      status: 409,
      body: { detail: expect.stringContaining("Nobody but") },
    });
  });

  test("a deleted user is gone for the directory, and comes back with history but no access or password", async () => {
    const it = await connected();
    const id = await it.addUser("ann");
    await it.commit({ op: "assignUser", user: "ann", role: "Reader" });
    await givePassword(it, "ann");
    await it.app.execute("ann", "read");
    expect((await it.scim("DELETE", `Users/${id}`)).status).toBe(204);
    for (const method of ["GET", "DELETE"])
      expect((await it.scim(method, `Users/${id}`)).status).toBe(404);
    expect(names(await it.get("Users"))).toEqual(["root"]);
    await it.commit({ op: "assignUser", user: "ann", role: "Reader" });

    expect(await it.scim("POST", "Users", { userName: "ANN" })).toMatchObject({
      status: 201,
      body: { userName: "ANN", active: true },
    });
    expect(await it.rolesOf("ANN")).toEqual([]);
    expect(await signIn(it.store, { name: "ann" }, PASSWORD)).toEqual({ refused: "wrong" });
    expect(await it.sql("select from executions where user_id = $1", id)).toHaveLength(1);
  });
});

describe("lists", () => {
  test("filters", async () => {
    const { addUser, addGroup, scim, get } = await connected();
    const ann = await addUser("CORP\\ann", {
      externalId: "Ab",
      emails: [
        { type: "work", value: "w@x.com" },
        { type: "home", value: "h@x.com" },
      ],
    });
    const bob = await addUser('Bob "B" (x)', { active: false });
    const group = await addGroup("Ward 1", ann);
    const found = async (filter, kind = "Users") =>
      names(await get(`${kind}?filter=${encodeURIComponent(filter)}`));
    for (const [filter, expected] of [
      ['USERNAME Eq "corp\\\\ANN"', ["CORP\\ann"]],
      ['userName eq "Bob \\"B\\" (x)"', ['Bob "B" (x)']],
      ['userName eq "nobody"', []],
      ['userName eq "okta"', []],
      ['externalId eq "Ab"', ["CORP\\ann"]],
      ['externalId eq "ab"', []],
      ['emails[type eq "work"].value eq "w@x.com"', ["CORP\\ann"]],
      ['emails[type eq "work"].value eq "h@x.com"', []],
      ['emails co "@X."', ["CORP\\ann"]],
      [`id eq "${ann}" and manager eq "${bob}"`, []],
      ['emails.type ne "work" and emails pr', ["CORP\\ann"]],
      ['title pr or userType eq "Intern"', []],
      ['userType ne "Intern" and userName sw "r"', ["root"]],
      [`schemas eq "${ENTERPRISE}"`, []],
      ["active eq false", ['Bob "B" (x)']],
      ['userName sw "r" or userName sw "b" and active eq true', ["root"]],
      ["not (externalId pr) and active ne false", ["root"]],
      [`groups.value eq "${group}"`, ["CORP\\ann"]],
      ['meta.lastModified gt "2020-01-01T01:00:00+01:00"', ["CORP\\ann", 'Bob "B" (x)']],
      [`id eq "${bob}" and active eq true`, []],
    ])
      expect(await found(filter), filter).toEqual(expected);
    expect(await found(`id eq "${group}" and members[value eq "${ann}"]`, "Groups")).toEqual([
      "Ward 1",
    ]);
    expect(await found(`members[value eq "${bob}"]`, "Groups")).toEqual([]);
    expect(await found('displayName eq "ward 1"', "Groups")).toEqual(["Ward 1"]);
    for (const filter of [
      'userName eq "a" stray',
      'userName eq "a") or (id pr',
      'shoe eq "9"',
      "userName eq",
      'userName eq "a',
      "active gt true",
      "__proto__ pr",
      'userName eq "a") x (',
    ])
      expect(
        (await scim("GET", `Users?filter=${encodeURIComponent(filter)}`)).body.scimType,
        filter,
      ).toBe("invalidFilter");
  });

  test("pages, and chosen attributes", async () => {
    const { addUser, addGroup, get, scim } = await connected();
    const ids = [];
    for (const name of "abcd") ids.push(await addUser(name));
    expect(await get("Users?startIndex=2&count=2")).toMatchObject({
      totalResults: 5,
      startIndex: 2,
      itemsPerPage: 2,
      Resources: [{ userName: "a" }, { userName: "b" }],
    });
    expect(await get("Users?startIndex=-3&count=0")).toMatchObject({
      totalResults: 5,
      startIndex: 1,
      Resources: [],
    });
    expect((await get("Users?startIndex=9")).Resources).toEqual([]);
    expect((await scim("GET", "Users?count=many")).status).toBe(400);
    const search = await scim("POST", "Users/.search", {
      filter: 'userName eq "c"',
      attributes: ["userName"],
      count: 1,
    });
    expect(Object.keys(search.body.Resources[0])).toEqual(["schemas", "id", "userName"]);
    expect(
      await get(`Groups/${await addGroup("G", ...ids)}?excludedAttributes=members`),
    ).not.toHaveProperty("members");
  });

  test("parts of attributes, bare values and another case, as Microsoft's reference requests have them", async () => {
    const { addUser, get, patch } = await connected();
    const name = { givenName: "Jo", familyName: "Young" };
    const work = { value: "jo@example.com", type: "work" };
    const id = await addUser("jo", { externalId: "jyoung", name, emails: [work] });
    for (const filter of [
      "externalId eq jyoung",
      "(userName sw J and active eq true)",
      "meta.created gt 2015-10-10T14:38:21Z",
    ])
      expect(
        (await get(`users?filter=${filter}`)).Resources.map((each) => each.id),
        filter,
      ).toEqual([id]);
    expect((await get(`Users/${id}?attributes=name.givenName`)).name).toEqual({ givenName: "Jo" });
    expect((await get(`Users/${id}?excludedAttributes=name.givenName`)).name).toEqual({
      familyName: "Young",
    });
    await patch(`Users/${id}`, { op: "add", path: "emails", value: [{ ...work, type: "home" }] });
    expect((await get(`Users/${id}?attributes=emails[type eq "work"]`)).emails).toEqual([
      work,
      { ...work, type: "home" },
    ]);
  });
});

describe("groups", () => {
  test("each form of PATCH moves only the members that it names", async () => {
    const { addUser, addGroup, patch, get, scim } = await connected();
    const a = await addUser("a");
    const b = await addUser("b");
    const c = await addUser("c");
    const d = await addUser("d");
    const id = await addGroup("G", a, b, c);
    const after = async (...operations) => {
      expect((await patch(`Groups/${id}`, ...operations)).status).toBe(204);
      return (await get(`Groups/${id}`)).members.map(({ display }) => display).join("");
    };
    expect(await after({ op: "Remove", path: "members", value: [{ $ref: null, value: b }] })).toBe(
      "ac",
    );
    expect(await after({ op: "remove", path: "members", value: [] })).toBe("ac");
    expect(await after({ op: "remove", path: `members[value eq "${a}"]` })).toBe("c");
    expect(await after({ op: "remove", path: `members[value eq "${a}"]` })).toBe("c");
    expect(
      await after({
        op: "add",
        path: "members",
        value: [{ value: c }, { value: d, display: "x" }],
      }),
    ).toBe("cd");
    expect(await after({ op: "replace", value: { id, displayName: "H" } })).toBe("cd");
    expect(
      await after({ op: "replace", path: "members", value: [{ value: a }, { value: b }] }),
    ).toBe("ab");
    expect(
      await after({ op: "replace", path: `members[value eq "${a}"]`, value: { value: c } }),
    ).toBe("bc");
    expect(
      await after({
        op: "add",
        value: { members: [{ value: a }, { value: b, operation: "delete" }] },
      }),
    ).toBe("ac");
    expect(await after({ op: "remove", path: 'members[display eq "A"]' })).toBe("c");
    expect(
      await after(
        { op: "add", path: "members", value: [a, b] },
        { op: "remove", path: "members", value: a },
      ),
    ).toBe("bc");
    expect(await after({ op: "remove", path: `members[type eq "User" and value ne ${c}]` })).toBe(
      "c",
    );
    expect(await after({ op: "remove", path: "members" })).toBe("");
    expect((await scim("POST", "Groups", { displayName: "h" })).body.scimType).toBe("uniqueness");
    expect((await scim("GET", "Groups/nonsense")).status).toBe(404);
  });
});

test("discovery describes what is served", async () => {
  const { get, scim } = await connected();
  expect(await get("ServiceProviderConfig")).toMatchObject({
    patch: { supported: true },
    bulk: { supported: false },
  });
  for (const { id, endpoint, schema } of (await get("ResourceTypes")).Resources) {
    expect((await get(`ResourceTypes/${id}`)).endpoint).toBe(endpoint);
    expect((await scim("GET", endpoint.slice(1))).status).toBe(200);
    expect((await get(`Schemas/${encodeURIComponent(schema)}`)).attributes[0]).toMatchObject({
      required: true,
      uniqueness: "server",
    });
  }
  expect([
    (await scim("POST", "Bulk", {})).status,
    (await scim("PUT", "Schemas", {})).status,
    (await scim("GET", "Other")).status,
  ]).toEqual([501, 405, 404]);
});

test("saying again what is so leaves the time of the last change alone", async () => {
  const { addUser, addGroup, patch, join, get, sql } = await connected();
  const emails = [{ value: "a@x.com", type: "work" }];
  const id = await addUser("ann", { emails });
  const group = await addGroup("G", id);
  for (const table of ["directory_users", "groups"])
    await sql(`update ${table} set modified_at = '2020-01-01Z'`);
  await patch(`Users/${id}`, { op: "add", path: "emails", value: emails });
  await join(group, id);
  for (const path of [`Users/${id}`, `Groups/${group}`])
    expect((await get(path)).meta.lastModified).toMatch(/^2020/);
});

test("what can't be read or answered has the RFC's error", async () => {
  const { scim } = await connected();
  for (const [request, status, scimType] of [
    [["POST", "Users", "{"], 400, "invalidSyntax"],
    [["POST", "Users", []], 400, "invalidSyntax"],
    [["POST", "Users", {}], 400, "invalidValue"],
    [["POST", "Users/.search", { filter: "(".repeat(2001) }], 400, "invalidFilter"],
    [["POST", "Users/.search", { filter: "(".repeat(70_000) }], 413],
    [["GET", "Schemas?filter=id pr"], 403],
    [["POST", ".search", {}], 501],
  ]) {
    const { body } = await scim(...request);
    expect([body.status, body.scimType], request[1]).toEqual([String(status), scimType]);
  }
});

test.each(["revoked", "expired"])(
  "a key that is %s while its write waits for the lock changes nothing",
  async (how) => {
    const { store, keyed, sql, addUser, policy } = await connected();
    const id = await addUser("ann");
    const expires = new Date(Date.now() + 3_600_000).toISOString();
    const directory = directoryOf(await keyed("entra", "provisioner", { expires }));
    const [key] = await sql("select max(id) as id from api_keys");
    onTestFinished(() => vi.useRealTimers());
    vi.spyOn(store, "write").mockImplementationOnce(async (...write) => {
      if (how === "revoked") await revokeKey(store, OPERATOR, key.id);
      else vi.setSystemTime(expires);
      return store.write(...write);
    });
    expect((await directory.setActive(id, false)).status).toBe(401);
    expect((await policy()).users.named("ann").enabled).toBe(true);
  },
);
