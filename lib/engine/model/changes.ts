import { z } from "zod";
import { listOf } from "./list-schema";
import { RULE_KINDS, RULE_MODES, RULE_SCOPES } from "./types";
import type { FactKind, Facts } from "./types";

// These schemas check shape alone. Values are checked where they are applied, so no caller can skip
// that.
const name = z.string();
const names = listOf(name);
/** Omitted leaves a value as it was; null clears it. */
const option = z.string().nullish();
/** A list, or a map from objects to modes as in the policy file. */
const access = z.preprocess(
  (value) =>
    typeof value === "object" && value && !Array.isArray(value)
      ? Object.entries(value).map(([object, modes]: [string, unknown]) => ({ object, modes }))
      : value,
  listOf(z.strictObject({ object: name, modes: names })),
);
/**
 * A form says which it expects, so that it can't overwrite, or bring back, what a colleague has
 * just changed.
 */
const expect = z.enum(["new", "existing"]).optional();

function change<Op extends string, Shape extends z.ZodRawShape>(
  op: Op,
  shape: Shape,
): z.ZodObject<{ op: z.ZodLiteral<Op> } & Shape, z.core.$strict> {
  return z.strictObject({ op: z.literal(op), ...shape });
}

/**
 * The shape of a schema that can state every field of a fact, but for those that are stated
 * `Elsewhere`.
 */
export type Shape<K extends FactKind, Elsewhere extends keyof Facts[K] = never> = z.ZodRawShape &
  Record<Exclude<keyof Facts[K], "id" | "name" | "selfGrantedBy" | Elsewhere>, z.ZodType>;

const user = {
  user: name,
  displayName: option,
  email: option,
  enabled: z.boolean().optional(),
  leavesAt: option,
  title: option,
  department: option,
  manager: option,
} satisfies Shape<"user", "service">;
const unit = { unit: name, parent: option } satisfies Shape<"unit">;
const role = {
  role: name,
  description: option,
  delegable: z.boolean().optional(),
} satisfies Shape<"role", "owner">;
/** Without a unit, this is the assignment that reaches everywhere. */
const assignment = { user: name, role: name, unit: name.nullish() };
const transaction = {
  transaction: name,
  description: option,
  action: name.optional(),
  access: access.optional(),
} satisfies Shape<"transaction">;
const rule = {
  rule: name,
  description: option,
  atMost: z.number().optional(),
  mode: z.enum(RULE_MODES).optional(),
  scope: z.enum(RULE_SCOPES).optional(),
} satisfies Shape<"rule", "kind" | "members">;

export const changeSchema = z.discriminatedUnion("op", [
  change("addUser", { ...user, service: z.boolean().optional(), expect }),
  change("updateUser", { ...user, name: name.optional() }),
  change("offboardUser", { user: name }),
  change("deleteUser", { user: name }),

  change("addUnit", { ...unit, expect }),
  change("updateUnit", { ...unit, name: name.optional() }),
  change("deleteUnit", { unit: name }),

  change("addRole", { ...role, expect }),
  change("updateRole", { ...role, name: name.optional() }),
  change("setRoleOwner", { role: name, owner: name.nullable() }),
  change("copyRole", { role: name, name }),
  change("deleteRole", { role: name }),
  change("addInheritance", { senior: name, junior: name } satisfies Shape<"inheritance">),
  change("deleteInheritance", { senior: name, junior: name }),

  change("addTransaction", { ...transaction, expect }),
  change("updateTransaction", { ...transaction, name: name.optional() }),
  change("deleteTransaction", { transaction: name }),
  change("allocateTransaction", {
    role: name,
    transaction: name,
    access: access.nullish(),
    onlyOwn: option,
    expect,
  } satisfies Shape<"allocation">),
  change("deallocateTransaction", { role: name, transaction: name }),

  change("assignUser", {
    ...assignment,
    from: option,
    until: option,
    except: names.optional(),
    expect,
  } satisfies Shape<"assignment">),
  // With no `unit` field at all, it removes the role at every unit.
  change("deassignUser", assignment),
  change("addRestriction", { ...assignment, transaction: name }),
  change("deleteRestriction", { ...assignment, transaction: name }),

  change("addRule", { ...rule, kind: z.enum(RULE_KINDS), members: names, expect }),
  change("updateRule", { ...rule, name: name.optional() }),
  change("deleteRule", { rule: name }),
  change("addRuleMember", { rule: name, member: name }),
  change("deleteRuleMember", { rule: name, member: name }),
  change("grantException", {
    rule: name,
    user: name,
    until: z.string(),
    reason: z.string(),
    control: z.string(),
    grantor: name.optional(),
    covers: names.optional(),
  } satisfies Shape<"exception">),
  change("endException", { rule: name, user: name }),
]);

export type Change = z.infer<typeof changeSchema>;
export type ChangeOf<Op extends Change["op"]> = Extract<Change, { op: Op }>;
