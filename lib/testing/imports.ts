import { applyChanges } from "@/lib/engine/changes/apply";
import { Desk, NOW } from "@/lib/engine/testing/desk";
import { accessReport } from "@/lib/features/audit/reports/access";
import { planImport } from "@/lib/features/files/import-plan";
import { writePolicyFile } from "@/lib/features/files/policy-file/write";

export const sources = (files) =>
  Object.entries(files).map(([name, content]) => ({ name, bytes: Buffer.from(content) }));

/** Imports files, given by name or as sources, into a policy in memory. */
export function load(files, policy = new Desk().policy, at = NOW, options = {}) {
  const plan = planImport(Array.isArray(files) ? files : sources(files), options);
  try {
    const outcome = applyChanges(policy, plan.changesFor(policy), { name: "importer" }, at);
    return { ...outcome, notices: [...plan.notices, ...plan.noticesOn(outcome)] };
  } catch (error) {
    throw plan.located(error);
  }
}

export const loadWith = (options, files) => load(files, undefined, undefined, options);
export const exported = (policy, at = NOW) => JSON.parse(writePolicyFile(policy, "json", at));
export const access = (policy, at = NOW) =>
  [...accessReport(policy, at).rows].map(([who, what]) => `${who}: ${what}`);

/**
 * The assignments and allocations in short, such as "ann: Clerk at Leeds until 2040-01-31" and "bob is
 * disabled".
 */
export function links(policy) {
  const { users, roles } = exported(policy);
  const held = ({ name, roles = [] }) =>
    roles.map(
      (each) =>
        `${name}: ${each.role ?? each}${each.unit ? ` at ${each.unit}` : ""}${each.until ? ` until ${each.until.slice(0, 10)}` : ""}`,
    );
  return [
    ...users.flatMap((user) => (user.enabled === false ? `${user.name} is disabled` : held(user))),
    ...roles.flatMap(({ name, transactions = [] }) =>
      transactions.map((each) => `${name}: ${each}`),
    ),
  ];
}
