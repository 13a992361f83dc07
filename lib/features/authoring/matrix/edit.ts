import { z } from "zod";
import type { Change } from "@/lib/engine/model/changes";
import { refuse } from "@/lib/engine/model/refusal";
import type { Policy } from "@/lib/engine/state/policy";
import { axesOf, matrixFilterSchema } from "./axes";
import { areaSchema } from "./window";

export const matrixEditSchema = z.object({
  filter: matrixFilterSchema,
  stamp: z.string(),
  area: areaSchema,
  /** `toggle` fills the area, or clears it if it is full. */
  do: z.enum(["toggle", "allocate", "remove"]),
});
export type MatrixEdit = z.infer<typeof matrixEditSchema>;

const MAX_CELLS = 5000;

/**
 * The selection is given as positions, because it may reach beyond the cells that the browser has
 * loaded.
 */
export function changesInArea(
  policy: Policy,
  live: Policy,
  { filter, stamp, area, ...edit }: MatrixEdit,
): Change[] {
  const axes = axesOf(policy, live, filter);
  if (axes.stamp !== stamp)
    refuse("stale", "Roles or transactions have changed, and the matrix has moved. Try again.");
  const roles = axes.roles.slice(area.left, area.right + 1);
  const transactions = [
    ...new Set(axes.rows.slice(area.top, area.bottom + 1).filter((row) => "id" in row)),
  ];
  if (roles.length * transactions.length > MAX_CELLS) {
    refuse(
      "invalid",
      `One step can change at most ${MAX_CELLS.toLocaleString("en")} cells. Select fewer.`,
    );
  }
  const cells = roles.flatMap((role) =>
    transactions.map(({ id, name }) => ({
      names: { role: role.name, transaction: name },
      isDirect: policy.allocationsByRole.of(role.id).has(id),
    })),
  );
  const removes =
    edit.do === "remove" || (edit.do === "toggle" && cells.every(({ isDirect }) => isDirect));
  return cells
    .filter(({ isDirect }) => isDirect === removes)
    .map(({ names }) => ({
      op: removes ? "deallocateTransaction" : "allocateTransaction",
      ...names,
    }));
}
