// What Rolebook is compared with in process. Each library may precompute whatever it can.
import assert from "node:assert";
import { peer } from "./measure";

function abilitiesOf({ held }) {
  const { createMongoAbility } = peer("@casl/ability");
  return new Map(
    [...held].map(([role, transactions]) => [
      role,
      createMongoAbility([{ action: [...transactions], subject: "record" }]),
    ]),
  );
}

const byUser = ({ users }, read = (each) => each) =>
  new Map(users.map(({ name, roles }) => [name, roles.map(read)]));

/** An ability for each role. CASL knows no assignments, so plain code picks those that count. */
export const CASL = {
  plain(organisation, { file }) {
    const abilities = abilitiesOf(organisation);
    const rolesOf = byUser(file);
    return ({ user, transaction }) =>
      rolesOf.get(user).some((role) => abilities.get(role).can(transaction, "record"));
  },

  endDates(organisation, { file }) {
    const abilities = abilitiesOf(organisation);
    const heldBy = byUser(file, ({ role, until }) => ({ role, until: Date.parse(until) }));
    return ({ user, transaction, at }) => {
      const now = at.getTime();
      return heldBy
        .get(user)
        .some(({ role, until }) => now < until && abilities.get(role).can(transaction, "record"));
    };
  },

  activeRoles(organisation, { file, authorizedBy }) {
    const abilities = abilitiesOf(organisation);
    const rolesOf = byUser(file);
    return ({ user, transaction, roles }) =>
      roles.some(
        (active) =>
          rolesOf.get(user).some((role) => authorizedBy.get(role).has(active)) &&
          abilities.get(active).can(transaction, "record"),
      );
  },

  units(organisation, { file, ancestryOf }) {
    const abilities = abilitiesOf(organisation);
    const heldBy = byUser(file);
    const within = new Map([...ancestryOf].map(([unit, above]) => [unit, new Set(above)]));
    return ({ user, transaction, unit }) => {
      const above = within.get(unit);
      return heldBy
        .get(user)
        .some(
          (held) => above.has(held.unit) && abilities.get(held.role).can(transaction, "record"),
        );
    };
  },
};

/** For plain questions alone: how many questions a round has, and how to set each up. */
export const OTHERS = {
  "Plain Map and Set": [
    50_000,
    ({ file, held }) => {
      const rolesOf = new Map(file.users.map(({ name, roles }) => [name, roles]));
      return ({ user, transaction }) =>
        rolesOf.get(user).some((role) => held.get(role).has(transaction));
    },
  ],

  "Cedar, a preparsed policy for each transaction": [
    2000,
    ({ holders }, questions) => {
      const cedar = peer("@cedar-policy/cedar-wasm/nodejs");
      for (const { transaction } of questions) {
        const roles = holders.get(transaction).map((role) => `Role::"${role}"`);
        const staticPolicies =
          roles.length > 0
            ? `permit(principal, action, resource) when { principal in [${roles}] };`
            : "";
        assert.equal(cedar.preparsePolicySet(transaction, { staticPolicies }).type, "success");
      }
      return ({ user, roles, transaction }) => {
        const principal = { type: "User", id: user };
        const { response } = cedar.statefulIsAuthorized({
          principal,
          action: { type: "Action", id: transaction },
          resource: { type: "Record", id: "1" },
          context: {},
          preparsedPolicySetId: transaction,
          entities: [
            { uid: principal, attrs: {}, parents: roles.map((id) => ({ type: "Role", id })) },
          ],
        });
        return response.decision === "allow";
      };
    },
  ],

  "Casbin, its RBAC model": [
    6,
    async ({ file }) => {
      const { DefaultRoleManager, newEnforcer, newModelFromString } = peer("casbin");
      const model = newModelFromString(
        "[request_definition]\nr = sub, act\n[policy_definition]\np = sub, act\n[role_definition]\ng = _, _\n" +
          "[policy_effect]\ne = some(where (p.eft == allow))\n[matchers]\nm = r.act == p.act && g(r.sub, p.sub)",
      );
      const enforcer = await newEnforcer(model);
      const lines = (list, field) =>
        list.flatMap((item) => item[field].map((other) => [item.name, other]));
      model.model.get("p").get("p").policy = lines(file.roles, "transactions");
      model.model.get("g").get("g").policy = [
        ...lines(file.roles, "inherits"),
        ...lines(file.users, "roles"),
      ];
      enforcer.setRoleManager(new DefaultRoleManager(50));
      await enforcer.buildRoleLinks();
      return ({ user, transaction }) => enforcer.enforceSync(user, transaction);
    },
  ],
};
