import { expect, test } from "vitest";
import { role, user } from "@/lib/engine/testing/desk";
import { givePassword, PASSWORD, setUpStore } from "@/lib/testing/stores";
import { ATTEMPTS_PER_ADDRESS, ATTEMPTS_PER_NAME } from "./limits";
import { signInByNameOrEmail } from "./name-or-email";
import { activateOnlyRole } from "./only-role";
import { findCaller } from "./sessions";

const ANN = "ann@example.com";

async function withAnn(...changes) {
  const it = await setUpStore();
  await it.commit({ op: "addUser", user: "ann", email: ANN }, ...changes);
  await givePassword(it, "ann");
  const enter = (name, password = PASSWORD) =>
    signInByNameOrEmail(it.store, { name, address: "here" }, password);
  /** Who is signed in, or why not. */
  async function outcome(name, password) {
    const { token, refused } = await enter(name, password);
    return refused ?? (await findCaller(it.store, token)).user.name;
  }
  return { ...it, enter, outcome };
}

test("an address signs its one holder in, and a user name wins over it", async () => {
  const it = await withAnn();
  expect(await it.outcome(" Ann@Example.com ")).toBe("ann");
  expect(await it.outcome(ANN, "guess")).toBe("wrong");

  await it.commit({ op: "addUser", user: "twin", email: "ANN@example.com" });
  await givePassword(it, "twin");
  expect([await it.outcome(ANN), await it.outcome("twin")]).toEqual(["wrong", "twin"]);
  await it.commit({ op: "updateUser", user: "twin", enabled: false });
  expect(await it.outcome(ANN)).toBe("ann");

  await it.commit({ op: "addUser", user: ANN });
  expect(await it.outcome(ANN)).toBe("wrong");
  await givePassword(it, ANN);
  expect(await it.outcome(ANN)).toBe(ANN);
});

test("a name and an address share their attempts, and answer as unknown ones do", async () => {
  const it = await withAnn();
  async function answersTo(name, address) {
    const answers = [];
    for (let i = 0; i < ATTEMPTS_PER_NAME; i++)
      answers.push(await it.outcome(i % 2 ? name : address, "guess"));
    for (let i = 0; i <= ATTEMPTS_PER_NAME / 2; i++) answers.push(await it.outcome(address));
    return [...answers, await it.outcome(name)];
  }
  const answers = await answersTo("ann", ANN);
  expect(answers.slice(-3)).toEqual(["wrong", "throttled", "wrong"]);
  expect(answers).toEqual(await answersTo("nobody", "nobody@example.com"));

  await givePassword(it, "ann");
  expect(await it.outcome(ANN)).toBe("ann");
});

test("the network address is throttled too, and a good sign-in does not count against it", async () => {
  const it = await withAnn();
  await it.enter(ANN);
  await it.sql("update sign_in_attempts set attempts = $1", ATTEMPTS_PER_ADDRESS - 1);
  expect([await it.outcome(ANN), await it.outcome("a"), await it.outcome("b")]).toEqual([
    "ann",
    "wrong",
    "throttled",
  ]);
});

test.each([
  [[], []],
  [["Junior"], ["Junior"]],
  [["Senior"], []],
  [["Junior", "Other"], []],
])("someone assigned %j starts with %j active", async (assigned, active) => {
  const it = await withAnn(
    role("Junior"),
    role("Senior", [], ["Junior"]),
    role("Other"),
    user("bob", ...assigned),
  );
  await givePassword(it, "bob");
  const { token } = await it.enter("bob");
  await activateOnlyRole(it.store, token);
  expect((await findCaller(it.store, token)).actor.roles).toEqual(
    (await it.actor("bob", ...active)).roles,
  );
});
