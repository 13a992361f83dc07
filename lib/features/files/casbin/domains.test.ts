import { newEnforcer, newModelFromString, StringAdapter } from "casbin";
import fc from "fast-check";
import { expect, test } from "vitest";
import { decide } from "@/lib/engine/decisions/decide";
import { Desk, NOW, unit } from "@/lib/engine/testing/desk";
import { check } from "@/lib/engine/testing/histories";
import { links, load, loadWith } from "@/lib/testing/imports";

const MODEL = `[request_definition]
r = sub, dom, obj, act
[policy_definition]
p = sub, dom, obj, act
[role_definition]
g = _, _, _
[policy_effect]
e = some(where (p.eft == allow))
[matchers]
m = g(r.sub, p.sub, r.dom) && r.dom == p.dom && r.obj == p.obj && r.act == p.act`;

const casbin = (text) => newEnforcer(newModelFromString(MODEL), new StringAdapter(text));
const allows = (policy, user, unit, object, action) =>
  decide(policy, { user, unit, transaction: `${action} ${object}`, at: NOW }).allowed;

const USERS = ["ann", "bob", "cy"];
const ROLES = ["admin", "editor", "role:viewer", "guest"];
const DOMAINS = ["shop", "shop/eu", "bank"];
const OBJECTS = ["data1", "data2"];
const ACTIONS = ["read", "write"];

test("an imported policy decides as Casbin does in every domain, and allows nothing outside them", async () => {
  const pick = (list) => fc.constantFrom(...list);
  // Most lines hold in several domains, so that some roles are the same in all of theirs.
  const domains = fc.oneof(fc.constant(DOMAINS), fc.subarray(DOMAINS, { minLength: 1 }));
  const grant = fc
    .tuple(pick([...ROLES, ...ROLES, ...USERS]), domains, pick(OBJECTS), pick(ACTIONS))
    .map(([who, where, object, action]) =>
      where.map((d) => `p, ${who}, ${d}, ${object}, ${action}`),
    );
  const member = fc
    .tuple(pick(USERS), pick(ROLES), pick(DOMAINS))
    .map((cells) => [`g, ${cells.join(", ")}`]);
  // One domain has its hierarchy upside down, so a cycle exists only across domains.
  const inheritance = fc
    .tuple(fc.subarray(ROLES, { minLength: 2, maxLength: 2 }), domains)
    .map(([pair, where]) =>
      where.map((d) => `g, ${(d === "bank" ? pair.toReversed() : pair).join(", ")}, ${d}`),
    );
  const seen = { allowed: 0, split: 0, shared: 0 };
  await check(
    fc.asyncProperty(
      fc.array(grant),
      fc.array(member, { minLength: 1 }),
      fc.array(inheritance, { maxLength: 4 }),
      async (...lines) => {
        const text = lines.flat(2).join("\n");
        const { after } = load({ "policy.csv": text });
        const enforcer = await casbin(text);
        for (const user of USERS)
          for (const object of OBJECTS)
            for (const action of ACTIONS) {
              const expected = DOMAINS.filter((d) => enforcer.enforceSync(user, d, object, action));
              const where = [...DOMAINS, "other", undefined];
              expect(where.filter((d) => allows(after, user, d, object, action))).toEqual(expected);
              seen.allowed += expected.length;
            }
        expect(load({ "policy.csv": text }, after).effects).toEqual([]);
        seen[after.roles.all().some(({ name }) => name.includes("(shop)")) ? "split" : "shared"]++;
      },
    ),
  );
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(5);
});

test("a role is one for each domain only where it, or a junior of it, differs", () => {
  const text = `p, viewer, a, doc, read
p, viewer, b, doc, read
p, editor, a, doc, write
p, editor, b, log, write
p, cy, a, log, read
g, boss, editor, a
g, boss, editor, b
g, ann, viewer, a
g, ann, boss, b
g, bob, viewer, b`;
  const { after, notices } = load({ "p.csv": text });
  expect(links(after)).toEqual([
    "ann: boss (b) at b",
    "ann: viewer at a",
    "bob: viewer at b",
    "cy: cy (personal) at a",
    "cy (personal): read log",
    "editor (a): write doc",
    "editor (b): write log",
    "viewer: read doc",
  ]);
  expect(notices).toEqual([expect.stringContaining('for each domain: "editor", "boss"')]);
});

const tenant = (name, object) =>
  `p, admin, ${name}, ${object}, read\ng, ${name}-boss, admin, ${name}`;

test("one domain's file does not add to a role that another domain's file defined", () => {
  const [a, b] = [{ "a.csv": tenant("a", "doc") }, { "b.csv": tenant("b", "log") }];
  const { after } = load(a);
  expect(() => load({ ...a, ...b })).toThrow("would get another's grants");
  expect(() => load(b, after)).toThrow("would get another's grants");
  expect(links(load({ "b.csv": tenant("b", "doc") }, after).after)).toHaveLength(3);
  expect(links(load({ "a.csv": tenant("a", "log") }, after).after)).toHaveLength(3);
});

test("a domain joins the unit of its name, and one with units below it is pointed out", () => {
  const { policy } = new Desk(unit("a"), unit("b", "a"));
  const text = ["a", "b", "c"].map((name) => tenant(name, "doc")).join("\n");
  const { after, notices } = load({ "p.csv": text }, policy);
  expect(after.units.all()).toHaveLength(3);
  expect(notices).toEqual([expect.stringMatching(/and not in Casbin: "a"\.$/)]);
});

test("links are counted within one domain", async () => {
  const chain = (domainOf) =>
    Array.from({ length: 11 }, (_, i) => `g, ${i ? `r${i}` : "ann"}, r${i + 1}, ${domainOf(i)}`)
      .concat("p, r11, a, doc, read")
      .join("\n");
  expect(() => load({ "p.csv": chain(() => "a") })).toThrow("more than the 10 links");
  const { after } = load({ "p.csv": chain((i) => (i === 5 ? "b" : "a")) });
  expect(allows(after, "ann", "a", "doc", "read")).toBe(false);
});

test.each([
  ["g, bob, admin, *", 'the domain "*", which is a pattern or a plain name'],
  ["p, admin, tenant*, log, read", 'the domain "tenant*"'],
  ["p, admin, a, /logs/*, read", "the pattern"],
  ["g, bob, admin", "a link without a domain"],
  ["p, admin, a, log, read, 9-17", "a further field"],
])("%s is refused, unless it is left out", (line, cause) => {
  const files = { "p.csv": `${tenant("a", "doc")}\n${line}` };
  expect(() => load(files)).toThrow(`line 3: Rolebook can't express ${cause}`);
  expect(links(loadWith({ leaveOut: true }, files).after)).toEqual([
    "a-boss: admin at a",
    "admin: read doc",
  ]);
});

test.each([
  ["p, admin, doc, read, a\ng, ann, admin, a", "line 1: its domain is out of place"],
  [`${tenant("a", "doc")}\ng, bob, admin, A`, "another unit"],
  [`${tenant("a", "doc")}\n${tenant("b", "log")}\ng, cy, admin (a), b`, "another role"],
  [`${tenant("a", "doc")}\np, admin, a, doc, read, deny`, "deny rule"],
])("%j is refused: %s", (text, cause) => {
  expect(() => loadWith({ leaveOut: true }, { "p.csv": text })).toThrow(cause);
});
