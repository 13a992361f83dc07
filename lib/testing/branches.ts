// A bank with a tree of units, whose North is administered by the person "una" and the key "north".
import { UNIT_ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { commitChanges } from "@/lib/store/commit";
import { testApi } from "./api";
import { setUpStore } from "./stores";

export const give = (user, role, unit = undefined, more = {}) => ({
  op: "assignUser",
  user,
  role,
  unit,
  ...more,
});

export const take = (user, role, unit = undefined) => ({ op: "deassignUser", user, role, unit });

const PARENTS = {
  Bank: null,
  North: "Bank",
  South: "Bank",
  Leeds: "North",
  York: "North",
  "Leeds desk": "Leeds",
};

const BANK = [
  ...Object.entries(PARENTS).map(([unit, parent]) => ({ op: "addUnit", unit, parent })),
  ...["ann", "bob", "una"].map((user) => ({ op: "addUser", user })),
  ...["Teller", "Head teller", "Checker"].map((role) => ({ op: "addRole", role, delegable: true })),
  { op: "addRole", role: "Manager" },
  { op: "addInheritance", senior: "Head teller", junior: "Teller" },
  ...["Deposit", "Withdraw"].flatMap((transaction) => [
    { op: "addTransaction", transaction },
    { op: "allocateTransaction", role: "Teller", transaction },
  ]),
  { op: "addRule", rule: "Count or check", kind: "static-roles", members: ["Teller", "Checker"] },
  give("una", UNIT_ADMINISTRATOR, "North"),
];

export async function branches(...more) {
  const it = await testApi([...BANK, ...more], await setUpStore());
  const una = await it.actor("una", UNIT_ADMINISTRATOR);
  return {
    ...it,
    una,
    north: await it.keyed("north", "unit-administrator", { unit: "North" }),
    asUna: (...changes) =>
      commitChanges(it.store, {
        actor: una,
        changes,
        needs: "rolebook:manage-unit",
        mayWait: true,
      }),
    /** A user's assignments, with their units, ends and restrictions. */
    async held(name) {
      const policy = await it.policy();
      return policy
        .assignmentsOf(policy.users.named(name).id)
        .map(({ role, unit, until, except }) =>
          [
            policy.roles.get(role).name,
            unit ? ` at ${policy.units.get(unit).name}` : "",
            until ? ` until ${new Date(until).getUTCFullYear()}` : "",
            except.length > 0 ? ", restricted" : "",
          ].join(""),
        )
        .sort();
    },
  };
}
