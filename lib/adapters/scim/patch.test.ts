import { describe, expect, test } from "vitest";
import { USER } from "./attributes";
import { readPatch } from "./operations";
import { patched } from "./patch";

const WORK = { type: "work", value: "w@x.com", primary: true };
const HOME = { type: "home", value: "h@x.com" };
const DEMOTED = { ...WORK, primary: false };
const ANN = { userName: "ann", name: { givenName: "Ann", familyName: "Ng" }, emails: [WORK, HOME] };

async function after(operation, resource = ANN) {
  const { operations, failure } = await readPatch(USER, "7", { Operations: [operation] });
  if (failure) throw failure;
  return patched(resource, operations);
}

describe("addresses", () => {
  test.each([
    ["replace", 'emails[type eq "home"].primary', true, [DEMOTED, { ...HOME, primary: true }]],
    ["add", 'emails[type eq "home"]', { primary: "True" }, [DEMOTED, { ...HOME, primary: true }]],
    ["add", "emails", [{ ...HOME, primary: true }], [DEMOTED, { ...HOME, primary: true }]],
    [
      "add",
      "emails",
      [{ value: "n@x.com", primary: true }],
      [DEMOTED, HOME, { value: "n@x.com", primary: true }],
    ],
    ["add", "emails", [{ value: WORK.value }], [WORK, HOME]],
    ["replace", "emails", [WORK, { ...HOME, primary: true }], [WORK, { ...HOME, primary: false }]],
    ["replace", 'emails[type eq "home"]', { value: "n@x.com" }, [WORK, { value: "n@x.com" }]],
    ["replace", "emails[primary eq false].value", "n@x.com", [WORK, { ...HOME, value: "n@x.com" }]],
    [
      "add",
      'emails[type eq "other" and primary eq true].value',
      "n@x.com",
      [DEMOTED, HOME, { type: "other", primary: true, value: "n@x.com" }],
    ],
    ["remove", "emails", [{ value: "W@X.com" }], [HOME]],
    ["remove", 'emails[type eq "work"].value', undefined, [HOME]],
    ["remove", 'emails[type eq "other"]', undefined, [WORK, HOME]],
    ["remove", 'emails[value ew "x.com"]', undefined, undefined],
  ])("%s %s with %j", async (op, path, value, expected) => {
    expect((await after({ op, path, value })).emails).toEqual(expected);
  });

  test("Entra's first work address is added", async () => {
    const operation = { op: "Replace", path: 'emails[type eq "work"].value', value: "n@x.com" };
    expect((await after(operation, { emails: [HOME] })).emails).toEqual([
      HOME,
      { type: "work", value: "n@x.com" },
    ]);
  });
});

test.each([
  [{ op: "replace", path: "name", value: { givenName: null } }, { name: { familyName: "Ng" } }],
  [{ op: "replace", path: USER.id, value: { displayName: "A" } }, { displayName: "A" }],
  [{ op: "Replace", path: "active", value: [{ $ref: null, value: "False" }] }, { active: false }],
  [
    {
      op: "replace",
      value: { id: "7", meta: {}, groups: [{ value: "g" }], schemas: [], displayName: "A" },
    },
    { displayName: "A" },
  ],
  [{ op: "add", path: 'phoneNumbers[type eq "work"].value', value: "1" }, {}],
  [{ op: "add", path: "urn:example:hr:User:shoe", value: "9" }, {}],
])("%j is applied", async (operation, change) => {
  expect(await after(operation)).toEqual({ ...ANN, ...change });
});

test.each([
  [{ op: "replace", path: "id", value: "8" }, "mutability"],
  [{ op: "replace", value: { id: "8" } }, "mutability"],
  [{ op: "add", path: "groups", value: [{ value: "g" }] }, "mutability"],
  [{ op: "add", value: { groups: [{ value: "g" }] } }, "mutability"],
  [{ op: "remove", path: 'groups[value eq "g"]' }, "mutability"],
  [{ op: "replace", path: "meta.created", value: "2020-01-01T00:00:00Z" }, "mutability"],
  [{ op: "replace", path: "actve", value: false }, "invalidPath"],
  [{ op: "replace", path: `${USER.id}.active`, value: false }, "invalidPath"],
  [{ op: "replace", path: "name.shoe", value: "9" }, "invalidPath"],
  [{ op: "replace", path: 'emails[type eq "other"].value', value: "n@x.com" }, "noTarget"],
  [{ op: "add", path: 'emails[value sw "z"].type', value: "other" }, "noTarget"],
  [{ op: "remove", path: "emails[shoe pr]" }, "invalidFilter"],
  [{ op: "add", path: "emails", value: Array(101).fill("a@x.com") }, "invalidValue"],
])("%j is refused as %s", async (operation, code) => {
  await expect(after(operation)).rejects.toMatchObject({ status: 400, code });
});
