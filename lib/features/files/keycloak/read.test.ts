import { expect, test } from "vitest";
import { exported, load } from "@/lib/testing/imports";

const realm = (more) => ({ "realm.json": JSON.stringify({ realm: "shop", ...more }, null, 2) });

test("a realm's roles, composites, nested groups and users come over, and no credential does", () => {
  const { after, notices } = load(
    realm({
      roles: {
        realm: [
          {
            name: "boss",
            description: "Runs it",
            composites: { realm: ["staff"], client: { till: ["open"] } },
          },
          { name: "staff", description: "${role_staff}" },
        ],
        client: { till: [{ name: "open" }] },
      },
      groups: [
        {
          name: "north",
          realmRoles: ["staff"],
          subGroups: [{ name: "leeds", clientRoles: { till: ["open"] } }],
        },
      ],
      users: [
        {
          username: "ann",
          enabled: true,
          firstName: "Ann",
          lastName: "Lee",
          groups: ["/north/leeds"],
          credentials: [{ value: "hunter2" }],
        },
        { username: "bob", realmRoles: ["boss"] },
        {
          username: "service-account-till",
          enabled: true,
          serviceAccountClientId: "till",
          realmRoles: ["boss"],
        },
      ],
    }),
  );
  expect(exported(after)).toEqual({
    version: 1,
    transactions: [],
    rules: [],
    roles: [
      { name: "/north", inherits: ["staff"] },
      { name: "/north/leeds", inherits: ["/north", "till/open"] },
      { name: "boss", description: "Runs it", inherits: ["staff", "till/open"] },
      { name: "staff" },
      { name: "till/open" },
    ],
    users: [
      { name: "ann", displayName: "Ann Lee", roles: ["/north/leeds"] },
      { name: "bob", enabled: false, roles: ["boss"] },
    ],
  });
  expect(notices[1]).toContain("1 service account was left out");
});

const nested = (depth) => (depth === 0 ? [] : [{ name: "g", subGroups: nested(depth - 1) }]);

test.each([
  [
    { roles: { realm: [{ name: "Admin" }, { name: "admin" }] } },
    'line 8: "admin" and another role, "Admin", would become one',
  ],
  [
    { roles: { realm: [{ name: "till/open" }], client: { till: [{ name: "open" }] } } },
    "would become one",
  ],
  [{ groups: [{ name: "a/b" }, { name: "a", subGroups: [{ name: "b" }] }] }, "would become one"],
  [{ users: [{ username: "ann", groups: ["/nowhere"] }] }, 'There is no role "/nowhere"'],
  [{ groups: nested(33) }, "nested more than 32 deep"],
  [
    { users: [{ credentials: [{ value: "hunter2" }] }] },
    /^realm.json, line 4: "username" is missing.$/,
  ],
])("a realm is refused with its cause (%#)", (more, cause) => {
  expect(() => load(realm(more))).toThrow(cause);
});
