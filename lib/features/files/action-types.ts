import { groupedBy } from "@/lib/engine/model/grouping";
import { byCodeUnit, isReserved } from "@/lib/engine/model/names";
import type { Transaction } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";

/** JSON's strings are TypeScript's too, so a name can't end its literal. */
function unionOf(names: readonly string[]): string {
  return [...new Set(names)]
    .sort(byCodeUnit)
    .map((name) => JSON.stringify(name))
    .join(" | ");
}

function typeOf(transactions: readonly Transaction[]): string {
  // A transaction that binds nothing takes any resource and mode.
  if (transactions.some(({ access }) => access.length === 0))
    return "{ type: string; mode: string }";
  const bindings = transactions.flatMap(({ access }) => access);
  // An object is a resource's type, or "type:id".
  const types = bindings.map(({ object }) => object.replace(/:.*/s, ""));
  return `{ type: ${unionOf(types)}; mode: ${unionOf(bindings.flatMap(({ modes }) => modes))} }`;
}

/** TypeScript source for `new RolebookClient<RolebookActions>(…)`. */
export function actionTypes(policy: Policy): string {
  const own = policy.transactions.all().filter(({ name }) => !isReserved(name));
  const byAction = groupedBy(own.map((transaction) => [transaction.action, transaction]));
  const lines = [...byAction]
    .sort(([a], [b]) => byCodeUnit(a, b))
    .map(([action, transactions]) => `  ${JSON.stringify(action)}: ${typeOf(transactions)};`);
  return [
    "// Written by `rolebook types`. Run it again when the policy's transactions change.",
    "export type RolebookActions = {",
    ...lines,
    "};\n",
  ].join("\n");
}
