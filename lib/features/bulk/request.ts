import { z } from "zod";
import { listOf } from "@/lib/engine/model/list-schema";
import { refuse } from "@/lib/engine/model/refusal";

/** The most people, and the most assignments, in one bulk change. */
export const MAX_AT_ONCE = 10_000;

export function checkSize(count: number, what: "people" | "assignments"): void {
  if (count <= MAX_AT_ONCE) return;
  refuse(
    "invalid",
    `At most ${MAX_AT_ONCE.toLocaleString("en")} ${what} can be changed at once, and this is ${count.toLocaleString("en")}. Do it in parts, or import a file.`,
  );
}

const selectedSchema = z.strictObject({
  user: z.int(),
  /** For a row of a role's members: the unit of that row's assignment, or null for everywhere. */
  unit: z.int().nullable().optional(),
});
export type Selected = z.infer<typeof selectedSchema>;

const names = listOf(z.string());
const optional = z.string().nullable();

/** Which assignments are meant. A unit means those at it or below it, and null means at any. */
const held = { roles: names, unit: optional };

const actionSchema = z.discriminatedUnion("do", [
  z.strictObject({
    do: z.literal("assign"),
    roles: names,
    unit: optional,
    from: optional,
    until: optional,
    except: names,
  }),
  z.strictObject({ do: z.literal("remove"), ...held }),
  // With no roles, it ends all of them.
  z.strictObject({ do: z.literal("end"), ...held, until: z.string(), mayExtend: z.boolean() }),
  // With no `leavesAt`, at once.
  z.strictObject({ do: z.literal("offboard"), leavesAt: optional }),
]);
export type BulkAction = z.infer<typeof actionSchema>;

/** It lists its people one by one, and has no filter, so that nobody can be swept in later. */
export const bulkRequestSchema = z.strictObject({
  people: listOf(selectedSchema),
  action: actionSchema,
});
export type BulkRequest = z.infer<typeof bulkRequestSchema>;
