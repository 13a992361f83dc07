import type { Change } from "@/lib/engine/model/changes";
import type { Reading, Statement } from "../source/statements";
import { YamlFile } from "../source/yaml-file";
import type { Path } from "../source/yaml-file";
import { policyFileSchema } from "./schema";

export function readPolicyFile(file: string, text: string): Reading {
  const source = new YamlFile(file, text);
  const statements: Statement[] = [];
  const state = (path: Path, change: Change, fromGroup?: boolean): void =>
    void statements.push({ change, fromGroup, where: () => source.where(path) });
  const { units, transactions, roles, users, rules } = source.parse(
    policyFileSchema,
    "A policy file",
  );
  units.forEach(({ name, ...details }, i) => {
    state(["units", i], { op: "addUnit", unit: name, ...details });
  });
  transactions.forEach(({ name, ...details }, i) => {
    state(["transactions", i], { op: "addTransaction", transaction: name, ...details });
  });
  roles.forEach(({ name: role, owner, inherits, transactions: allocations, ...details }, i) => {
    state(["roles", i], { op: "addRole", role, ...details });
    if (owner !== undefined) state(["roles", i, "owner"], { op: "setRoleOwner", role, owner });
    inherits.forEach((junior, j) =>
      state(["roles", i, "inherits", j], { op: "addInheritance", senior: role, junior }),
    );
    allocations.forEach((link, j) =>
      state(["roles", i, "transactions", j], { op: "allocateTransaction", role, ...link }),
    );
  });
  users.forEach(({ name: user, roles: assignments, ...details }, i) => {
    state(["users", i], { op: "addUser", user, ...details });
    assignments.forEach(({ fromGroup, ...link }, j) =>
      state(["users", i, "roles", j], { op: "assignUser", user, ...link }, fromGroup),
    );
  });
  rules.forEach(({ name: rule, exceptions, ...details }, i) => {
    state(["rules", i], { op: "addRule", rule, ...details });
    exceptions.forEach((terms, j) =>
      state(["rules", i, "exceptions", j], { op: "grantException", rule, ...terms }),
    );
  });
  return { format: "a policy file", statements, notices: [] };
}
