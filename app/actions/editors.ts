"use server";

// Reads for the editors. Each returns a bounded part of the caller's draft.
import { z } from "zod";
import { runAction } from "@/lib/adapters/console/action";
import type { Result } from "@/lib/adapters/console/result";
import { requireWorkingPolicy } from "@/lib/adapters/console/working-policy";
import type { Id } from "@/lib/engine/model/types";
import { dropVerdicts } from "@/lib/features/authoring/drop-verdicts";
import type { DropVerdict } from "@/lib/features/authoring/drop-verdicts";
import { MAX_ON_SCREEN, neighbourhoodSchema, viewGraph } from "@/lib/features/authoring/graph";
import type { Graph, Neighbourhood } from "@/lib/features/authoring/graph";
import { roleListsSchema, viewGraphRole } from "@/lib/features/authoring/graph-role";
import type { GraphRole, RoleLists } from "@/lib/features/authoring/graph-role";
import { matrixFilterSchema } from "@/lib/features/authoring/matrix/axes";
import type { MatrixFilter } from "@/lib/features/authoring/matrix/axes";
import { viewCell } from "@/lib/features/authoring/matrix/cell";
import type { CellView } from "@/lib/features/authoring/matrix/cell";
import { areaSchema, viewMatrix } from "@/lib/features/authoring/matrix/window";
import type { Area, MatrixWindow } from "@/lib/features/authoring/matrix/window";
import { viewRemedies } from "@/lib/features/policy/remedies";
import type { RemedyView } from "@/lib/features/policy/remedies";
import { planDeletion, SUBUNIT_FATES } from "@/lib/features/policy/unit-deletion";
import type { SubunitFate, UnitDeletion } from "@/lib/features/policy/unit-deletion";

const id = z.int();
const ids = z.array(id).max(MAX_ON_SCREEN);

export async function findGraph(wanted: Neighbourhood): Promise<Result<Graph>> {
  return runAction(async () => {
    const working = await requireWorkingPolicy();
    return viewGraph(working, working.live, neighbourhoodSchema.parse(wanted));
  });
}

export async function findGraphRole(
  role: Id,
  shown: readonly Id[],
  lists?: RoleLists,
): Promise<Result<GraphRole | null>> {
  return runAction(async () =>
    viewGraphRole(
      (await requireWorkingPolicy()).policy,
      id.parse(role),
      ids.parse(shown),
      roleListsSchema.parse(lists),
    ),
  );
}

export async function findDropVerdicts(
  senior: Id,
  shown: readonly Id[],
): Promise<Result<DropVerdict[]>> {
  return runAction(async () =>
    dropVerdicts(await requireWorkingPolicy(), id.parse(senior), ids.parse(shown)),
  );
}

export async function findMatrix(filter: MatrixFilter, area: Area): Promise<Result<MatrixWindow>> {
  return runAction(async () => {
    const working = await requireWorkingPolicy();
    return viewMatrix(
      working,
      working.live,
      matrixFilterSchema.parse(filter),
      areaSchema.parse(area),
    );
  });
}

export async function findCell(role: Id, transaction: Id): Promise<Result<CellView>> {
  return runAction(async () =>
    viewCell((await requireWorkingPolicy()).policy, id.parse(role), id.parse(transaction)),
  );
}

export async function planUnitDeletion(
  unit: Id,
  subunits: SubunitFate,
  inDraft: boolean,
): Promise<Result<UnitDeletion>> {
  return runAction(async () => {
    const { policy } = await requireWorkingPolicy(inDraft);
    return planDeletion(policy, id.parse(unit), z.enum(SUBUNIT_FATES).parse(subunits));
  });
}

export async function findRemedies(
  user: Id,
  rule: Id,
  inDraft: boolean,
): Promise<Result<RemedyView[]>> {
  return runAction(async () =>
    viewRemedies(await requireWorkingPolicy(inDraft), id.parse(user), id.parse(rule)),
  );
}
