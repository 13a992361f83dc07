import { z } from "zod";
import type { PathFor } from "@/lib/engine/facts/kinds";
import type { Shape } from "@/lib/engine/model/changes";
import { accountFor } from "@/lib/engine/model/exhaustive";
import { isStatic, RULE_KINDS, RULE_MODES, RULE_SCOPES } from "@/lib/engine/model/types";
import type { FactKind } from "@/lib/engine/model/types";
import { entriesOf, list, option, text } from "./fields";

const names = z.array(text, {
  error: ({ input }) => (input === undefined ? "is missing" : "must be a list"),
});

const flag = z.boolean("must be true or false").optional();

/** A bare name stands for the long form with no options. */
function entry<Shape extends z.ZodRawShape>(
  key: keyof Shape,
  shape: Shape,
): z.ZodType<z.output<z.ZodObject<Shape>>> {
  return z.preprocess(
    (value) => (typeof value === "object" ? value : { [key]: value }),
    z.strictObject(shape).meta({ bare: true }),
  );
}

const access = entriesOf(names, "must map objects to lists of modes")
  .transform((modesByObject) => [...modesByObject].map(([object, modes]) => ({ object, modes })))
  .meta({ type: "object", additionalProperties: { type: "array", items: { type: "string" } } });

// `readPolicyFile` passes each entry's fields on to the change that adds it.
accountFor<FactKind | PathFor<"inheritance">>({
  user: "users",
  role: "roles",
  transaction: "transactions",
  rule: "rules",
  unit: "units",
  inheritance: "a role's inherits, as bare names",
  allocation: "a role's transactions",
  assignment: "a user's roles",
  exception: "a rule's exceptions",
});

export const policyFileSchema = z.strictObject(
  {
    $schema: text.optional(),
    version: z.literal([1, "1"], "must be 1, the only version that this release reads").optional(),
    units: list(entry("name", { name: text, parent: option } satisfies Shape<"unit">)),
    transactions: list(
      entry("name", {
        name: text,
        description: option,
        action: text.optional(),
        access: access.optional(),
      } satisfies Shape<"transaction">),
    ),
    roles: list(
      entry("name", {
        name: text,
        description: option,
        owner: option,
        delegable: flag,
        inherits: list(text),
        transactions: list(
          entry("transaction", {
            transaction: text,
            access: access.nullish(),
            onlyOwn: option,
          } satisfies Shape<"allocation", "role">),
        ),
      } satisfies Shape<"role">),
    ),
    users: list(
      entry("name", {
        name: text,
        displayName: option,
        email: option,
        enabled: flag,
        leavesAt: option,
        title: option,
        department: option,
        manager: option,
        roles: list(
          entry("role", {
            role: text,
            unit: option,
            from: option,
            until: option,
            except: names.optional(),
            fromGroup: flag,
          } satisfies Shape<"assignment", "user">),
        ),
      } satisfies Shape<"user", "service">),
    ),
    rules: list(
      z
        .strictObject({
          name: text,
          description: option,
          kind: z.enum(RULE_KINDS, `must be one of ${RULE_KINDS.join(", ")}`),
          members: names,
          atMost: z.number("must be a number").optional(),
          scope: z.enum(RULE_SCOPES, "must be anywhere or same-unit").optional(),
          mode: z.enum(RULE_MODES, "must be enforce or monitor").optional(),
          exceptions: list(
            z.strictObject({
              user: text,
              until: text,
              reason: text,
              control: text,
              grantor: text.optional(),
              covers: names.optional(),
            } satisfies Shape<"exception", "rule">),
          ),
        } satisfies Shape<"rule">)
        .refine(({ kind, scope }) => scope === undefined || isStatic(kind), {
          path: ["scope"],
          error: "is only for static rules: session and per-record rules ignore units",
        }),
    ),
  },
  {
    error: ({ code }) =>
      code === "invalid_type" ? "must hold transactions, roles, users or rules" : undefined,
  },
);
