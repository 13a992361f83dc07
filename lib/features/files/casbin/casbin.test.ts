import { newEnforcer, newModelFromString, StringAdapter } from "casbin";
import fc from "fast-check";
import { expect, test } from "vitest";
import { decide } from "@/lib/engine/decisions/decide";
import { resolveTransaction } from "@/lib/engine/decisions/resolve";
import { assign, Desk, NOW, role, unit, user } from "@/lib/engine/testing/desk";
import {
  check,
  histories,
  instantOf,
  play,
  TRANSACTIONS,
  USERS,
} from "@/lib/engine/testing/histories";
import { access, load, loadWith } from "@/lib/testing/imports";
import { writeCasbin } from "./write";

const MODEL = `[request_definition]
r = sub, obj, act
[policy_definition]
p = sub, obj, act
[role_definition]
g = _, _
[policy_effect]
e = some(where (p.eft == allow))
[matchers]
m = g(r.sub, p.sub) && r.obj == p.obj && r.act == p.act`;

const casbin = (text) => newEnforcer(newModelFromString(MODEL), new StringAdapter(text));

function allows(policy, name, object, action, at = NOW) {
  const resolved = resolveTransaction(policy, action, object, "1");
  return (
    resolved !== undefined &&
    decide(policy, {
      user: name,
      transaction: resolved.transaction.name,
      object: resolved.object,
      record: { executed: [] },
      at,
    }).allowed
  );
}

const chain = (length) =>
  Array.from({ length }, (_, i) => `g, ${i === 0 ? "ann" : `r${i}`}, r${i + 1}`).join("\n");

test("an imported policy, and its export, decide as Casbin does", async () => {
  const names = ["ann", "bob", "cy", "role:a", "b c", "d", "e"];
  const objects = ["data1", "Data1", "/books/1", '"a, b"'];
  const actions = ["read", "write"];
  const pick = (list) => fc.constantFrom(...list);
  const grant = fc
    .tuple(pick(names), pick(objects), pick(actions))
    .map((cells) => `p, ${cells.join(", ")}`);
  // Forwards only, so that there is no cycle.
  const link = fc
    .subarray(names, { minLength: 2, maxLength: 2 })
    .map((cells) => `g, ${cells.join(", ")}`);
  let allowed = 0;
  await check(
    fc.asyncProperty(fc.array(grant, { minLength: 1 }), fc.array(link), async (grants, links) => {
      const text = ["# A comment", ...grants, "", ...links].join("\n");
      const { after } = load({ "policy.csv": text });
      expect(access(load({ "again.csv": writeCasbin(after, NOW).text }).after)).toEqual(
        expect.arrayContaining(access(after)),
      );
      const original = await casbin(text);
      const again = await casbin(writeCasbin(after, NOW).text);
      for (const name of names.filter(
        (each) => !links.some((line) => line.endsWith(`, ${each}`)),
      )) {
        for (const object of objects.map((each) => each.replaceAll('"', ""))) {
          for (const action of actions) {
            const expected = original.enforceSync(name, object, action);
            expect([
              allows(after, name, object, action),
              again.enforceSync(name, object, action),
            ]).toEqual([expected, expected]);
            allowed += Number(expected);
          }
        }
      }
    }),
  );
  expect(allowed).toBeGreaterThan(100);
});

test("an export of any policy never allows more than Rolebook does, now or later", async () => {
  let allowed = 0;
  await check(
    fc.asyncProperty(histories, async (history) => {
      const { policy, today } = play(history);
      const enforcer = await casbin(writeCasbin(policy, instantOf(today)).text);
      for (const name of USERS) {
        for (const action of TRANSACTIONS) {
          for (const object of ["file", "log", action].filter((each) =>
            enforcer.enforceSync(name, each, action),
          )) {
            for (const day of [today, today + 50])
              expect(
                allows(policy, name, object, action, instantOf(day)),
                `${name} ${action} ${day}`,
              ).toBe(true);
            allowed++;
          }
        }
      }
    }),
  );
  expect(allowed).toBeGreaterThan(20);
});

test("an export keeps a user from the role of the same name, and reaches past Casbin's depth", async () => {
  const roles = Array.from({ length: 14 }, (_, i) =>
    role(`r${i}`, i === 0 ? ["pay"] : [], i === 0 ? [] : [`r${i - 1}`]),
  );
  const enforcer = await casbin(
    writeCasbin(new Desk(...roles, user("r0"), user("ann", "r13")).policy, NOW).text,
  );
  expect(["ann", "r0"].map((name) => enforcer.enforceSync(name, "pay", "pay"))).toEqual([
    true,
    false,
  ]);
});

test("an export leaves out a role that is held at a unit, and says so", async () => {
  const { text, notices } = writeCasbin(
    new Desk(unit("Leeds"), role("R", ["pay"]), user("ann"), assign("ann", "R", { unit: "Leeds" }))
      .policy,
    NOW,
  );
  expect((await casbin(text)).enforceSync("ann", "pay", "pay")).toBe(false);
  expect(notices[0]).toContain("Left out 1 assignment at a unit");
});

test("an export leaves out the names that Casbin would misread", async () => {
  const { text, notices } = writeCasbin(
    new Desk(role("R", ["pay", "1) sign"]), user('"ann"', "R"), user("ann"), user("bob", "R"))
      .policy,
    NOW,
  );
  const enforcer = await casbin(text);
  expect(["ann", "bob"].map((name) => enforcer.enforceSync(name, "pay", "pay"))).toEqual([
    false,
    true,
  ]);
  expect(notices[0]).toContain("1) sign");
});

test("a chain is imported just as far as Casbin follows it", async () => {
  const text = (length) => `p, r${length}, data, read\n${chain(length)}`;
  expect([
    (await casbin(text(10))).enforceSync("ann", "data", "read"),
    (await casbin(text(11))).enforceSync("ann", "data", "read"),
  ]).toEqual([true, false]);
  expect(access(load({ "p.csv": text(10) }).after)).toEqual(["ann: read data"]);
  expect(() => load({ "p.csv": text(11) })).toThrow("more than the 10 links");
});

test.each([
  "p, admin, domain1, data, read",
  "g, bob, admin, domain1",
  "p, bob, /books/*, GET",
  "p, bob, /books/:id, GET",
  "g2, data, group",
])("%s is refused by line, unless it is left out", (line) => {
  const files = { "p.csv": `p, ann, data, read\n${line}` };
  expect(() => load(files)).toThrow("p.csv, line 2: Rolebook can't express");
  const { after, notices } = loadWith({ leaveOut: true }, files);
  expect([access(after), notices]).toEqual([
    ["ann: read data"],
    ["p.csv: these lines were left out: 2."],
  ]);
});

test.each([
  ["p, ann, data, read, deny", "deny rule"],
  ["p, ann, domain1, data/*, read, deny", "deny rule"],
  ["p, Ann, data, write", "would become one"],
  ["g, bob, ann (personal)", "would become one"],
  ["p, ann", "not a whole Casbin rule"],
])("%s is refused: %s", (line, cause) => {
  expect(() => loadWith({ leaveOut: true }, { "p.csv": `p, ann, data, read\n${line}` })).toThrow(
    cause,
  );
});
