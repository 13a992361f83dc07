"use server";

// What the editors read. Each answer is a bounded part of the caller's draft.
import { z } from "zod";
import { answer } from "@/lib/console/action";
import type { Result } from "@/lib/console/result";
import { requireWorking } from "@/lib/console/working-policy";
import type { Id } from "@/lib/engine/model";
import { dropVerdicts, MOST_NODES, neighbourhoodSchema, viewGraph, viewGraphRole } from "@/lib/views/graph";
import type { DropVerdict, Graph, GraphRole, Neighbourhood } from "@/lib/views/graph";
import { matrixFilterSchema } from "@/lib/views/matrix/axes";
import type { MatrixFilter } from "@/lib/views/matrix/axes";
import { viewCell } from "@/lib/views/matrix/edit";
import type { CellView } from "@/lib/views/matrix/edit";
import { areaSchema, viewMatrix } from "@/lib/views/matrix/window";
import type { Area, MatrixWindow } from "@/lib/views/matrix/window";
import { viewRemedies } from "@/lib/views/remedies";
import type { RemedyView } from "@/lib/views/remedies";

const id = z.int();
const ids = z.array(id).max(MOST_NODES);

export async function findGraph(wanted: Neighbourhood): Promise<Result<Graph>> {
  return answer(async () => {
    const working = await requireWorking();
    return viewGraph(working, working.live, neighbourhoodSchema.parse(wanted));
  });
}

export async function findGraphRole(role: Id, shown: readonly Id[]): Promise<Result<GraphRole | null>> {
  return answer(async () => viewGraphRole((await requireWorking()).policy, id.parse(role), ids.parse(shown)));
}

export async function findDropVerdicts(senior: Id, shown: readonly Id[]): Promise<Result<DropVerdict[]>> {
  return answer(async () => dropVerdicts(await requireWorking(), id.parse(senior), ids.parse(shown)));
}

export async function findMatrix(filter: MatrixFilter, area: Area): Promise<Result<MatrixWindow>> {
  return answer(async () => {
    const working = await requireWorking();
    return viewMatrix(working, working.live, matrixFilterSchema.parse(filter), areaSchema.parse(area));
  });
}

export async function findCell(role: Id, transaction: Id): Promise<Result<CellView>> {
  return answer(async () => viewCell((await requireWorking()).policy, id.parse(role), id.parse(transaction)));
}

export async function findRemedies(user: Id, rule: Id, inDraft: boolean): Promise<Result<RemedyView[]>> {
  return answer(async () => viewRemedies(await requireWorking(inDraft), id.parse(user), id.parse(rule)));
}
