// Times one decision by names, with no network. Each library may precompute whatever it can.
import assert from "node:assert";
import { loadPolicy } from "@/lib/adapters/public/engine";
import { median, peer } from "./measure";

/** For each contender: how many questions a round has, and how to set it up. */
const CONTENDERS = {
  Rolebook: [50_000, ({ file }) => loadPolicy(file).isAllowed],

  // The full engine, as used when a period, restriction, narrowing or dynamic rule is involved.
  "Rolebook, without its shortcut": [
    50_000,
    ({ file }) => {
      const { isAllowed } = loadPolicy(file);
      const at = new Date();
      return ({ user, transaction }) => isAllowed({ user, transaction, at });
    },
  ],

  "CASL, an ability for each role": [
    50_000,
    ({ file, held }) => {
      const { createMongoAbility } = peer("@casl/ability");
      const abilities = new Map(
        [...held].map(([role, transactions]) => [
          role,
          createMongoAbility([{ action: [...transactions], subject: "record" }]),
        ]),
      );
      const rolesOf = new Map(file.users.map(({ name, roles }) => [name, roles]));
      return ({ user, transaction }) =>
        rolesOf.get(user).some((role) => abilities.get(role).can(transaction, "record"));
    },
  ],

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

/** Microseconds, by contender: the median of five rounds, after one to warm up. */
export async function inProcess(organisation) {
  const results = {};
  for (const [name, [count, setUp]] of Object.entries(CONTENDERS)) {
    // Copied through JSON, as in a request, so that no library gains from comparing identical
    // string objects.
    const questions = JSON.parse(JSON.stringify(organisation.questions.slice(0, count)));
    const asked = questions.map((each) =>
      name.startsWith("Cedar") ? each : { user: each.user, transaction: each.transaction },
    );
    const isAllowed = await setUp(organisation, questions);
    globalThis.gc();
    const rounds = Array.from({ length: 6 }, () => {
      const start = performance.now();
      for (let i = 0; i < count; i++)
        if (isAllowed(asked[i]) !== questions[i].allowed)
          assert.fail(`${name} is wrong about question ${i}.`);
      return ((performance.now() - start) * 1000) / count;
    });
    results[name] = median(rounds.slice(1));
  }
  return results;
}
