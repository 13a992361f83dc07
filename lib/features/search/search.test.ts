import { describe, expect, test } from "vitest";
import { ADMINISTRATOR, AUDITOR, UNIT_ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { assign, Desk, role, rule, unit, user } from "@/lib/engine/testing/desk";
import { rankerFor, RANKS } from "./matching";
import { searchEverything } from "./search";

const person = (login, displayName, email = undefined) => ({
  op: "addUser",
  user: login,
  displayName,
  email,
});

function bank(...more) {
  const desk = new Desk(
    unit("North"),
    unit("Leeds", "North"),
    unit("South"),
    role("Teller", ["Take deposit"]),
    role("Checker", ["Check deposit"]),
    role("Manager", ["Approve loan"]),
    { op: "updateRole", role: "Teller", delegable: true },
    rule("Take or check", "static-roles", ["Teller", "Checker"]),
    person("e1", "Ben Smith", "bs@bank.example"),
    person("e2", "Chloé Smithers", "cs@bank.example"),
    person("e3", "Dan Goldsmith"),
    assign("e1", "Teller", { unit: "Leeds" }),
    assign("e2", "Teller", { unit: "South" }),
    assign("e3", "Checker"),
    user("root", ADMINISTRATOR, "Manager"),
    user("aud", AUDITOR),
    user("una"),
    assign("una", UNIT_ADMINISTRATOR, { unit: "North" }),
    user("olga"),
    { op: "setRoleOwner", role: "Checker", owner: "olga" },
    ...more,
  );
  const as = (name, ...roles) => {
    const search = (typed) => {
      const { policy, now } = desk;
      const ids = roles.map((each) => policy.roles.named(each).id);
      const actor = { via: "console", user: policy.users.named(name).id, roles: ids };
      return searchEverything({ policy, at: now, actor }, typed);
    };
    const names = async (typed) => (await search(typed)).matches.map(({ ref }) => ref.name);
    return { search, names };
  };
  return { desk, as, root: as("root", ADMINISTRATOR) };
}

test.each([
  ["ben smith", "Ben Smith", RANKS.exact],
  ["  BEN ", "Ben Smith", RANKS.prefix],
  ["smi be", "Ben Smith", RANKS.wordStarts],
  ["get", "compute.instances.get", RANKS.wordStarts],
  ["mit", "Ben Smith", RANKS.inside],
  ["ben jones", "Ben Smith", null],
  ["chloe", "Chloé", RANKS.exact],
  ["CHLOE\u0301", "chloe", RANKS.exact],
  ["lukasz soren", "Łukasz Søren", RANKS.exact],
  ["ismail", "İsmail", RANKS.exact],
  ["οδυσσευσ", "Οδυσσεύς", RANKS.exact],
  ["明", "李明", RANKS.inside],
  ["😀", "😀 team", RANKS.prefix],
  ["a.c", "abc", null],
  ["(a+)[\\$^|{1}*?", "(a+)[\\$^|{1}*?", RANKS.exact],
])("%j in %j has the rank %s", (typed, text, rank) => {
  expect(rankerFor(typed)(text)).toBe(rank);
  for (const toBeat of Object.values(RANKS))
    expect(rankerFor(typed)(text, null, null, toBeat)).toBe(rank < toBeat ? rank : null);
});

describe("someone who reads the policy", () => {
  test("finds people by login, full name or email, and every other kind by name", async () => {
    const { root, as, desk } = bank();
    for (const typed of ["e1", "ben smith", "BS@bank.example"])
      expect((await root.search(typed)).matches[0]).toMatchObject({
        ref: { name: "e1", displayName: "Ben Smith" },
        href: `/users/${desk.policy.users.named("e1").id}`,
      });
    expect(await as("aud", AUDITOR).names("check")).toEqual([
      "Checker",
      "Check deposit",
      "Take or check",
    ]);
    expect(await root.names("leeds")).toEqual(["Leeds"]);
    expect(await root.names("Rolebook auditor")).toEqual([AUDITOR]);
    expect(await root.names(" ")).toEqual([]);
  });

  test("gets the best matches first, however late they sort, and is told of more", async () => {
    const many = Array.from({ length: 300 }, (_, i) => person(`a${i}`, `Goldsmith ${i}`));
    const { root } = bank(...many, person("z", "Smith"), role("Smithy"));
    const { matches, more } = await root.search("smith");
    expect(matches.map(({ ref }) => ref.name).join(" ")).toBe("z Smithy e1 e2 a0 a1 a2");
    expect(more).toEqual(["user"]);
  });

  test("gets the transaction whose case was typed first", async () => {
    const { root } = bank(role("Cloud", ["httpFilters.get", "httpfilters.get"]));
    for (const typed of ["httpFilters.get", "httpfilters.get"])
      expect((await root.names(typed))[0]).toBe(typed);
  });

  test("finds a change at once", async () => {
    const { root, desk } = bank();
    expect(await root.names("ben")).toEqual(["e1"]);
    desk.apply({ op: "updateUser", user: "e1", displayName: "Tom" }, person("e4", "Ben Jones"));
    expect(await root.names("ben")).toEqual(["e4"]);
  });

  test("is refused a search that no name could match", async () => {
    await expect(bank().root.search("x".repeat(257))).rejects.toThrow("at most 256 characters");
  });
});

describe("others find only what their own pages show", () => {
  /** Every name in the bank has one of these letters. */
  async function everything({ names }) {
    const found = await Promise.all([..."aeou"].map(names));
    return [...new Set(found.flat())].filter((name) => !name.startsWith("rolebook:")).sort();
  }

  test("a plain user, and an administrator in another role", async () => {
    const { as } = bank();
    expect(await everything(as("e1", "Teller"))).toEqual(["Take deposit", "Teller"]);
    expect(await everything(as("e1"))).toEqual(["Teller"]);
    expect(await everything(as("root", "Manager"))).toEqual(["Approve loan", "Manager"]);
  });

  test("an owner", async () => {
    const olga = bank().as("olga");
    expect(await everything(olga)).toEqual(["Checker", "e3"]);
    expect((await olga.search("dan")).matches[0].href).toMatch(/^\/my-roles\?role=\d+&q=e3$/);
  });

  test("a unit administrator, who can't find or read an email address", async () => {
    const { as } = bank();
    const una = as("una", UNIT_ADMINISTRATOR);
    expect(await everything(una)).toEqual(["Leeds", "North", "Teller", "e1", "una"]);
    expect(await una.names("bank.example")).toEqual([]);
    expect(JSON.stringify(await una.search("ben"))).not.toContain("@");
    expect(await everything(as("una"))).toEqual([]);
  });

  test("matches that are hidden neither crowd out the others nor show as more", async () => {
    const hidden = Array.from({ length: 20 }, (_, i) => person(`a${i}`, "Smith"));
    const { as } = bank(...hidden);
    expect(await as("una", UNIT_ADMINISTRATOR).search("smith")).toMatchObject({
      matches: [{ ref: { name: "e1" } }],
      more: [],
    });
  });
});
