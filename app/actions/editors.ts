"use server";

// What the editors read. Each answer is a bounded part of the caller's draft.
import { z } from "zod";
import { answer } from "@/lib/adapters/console/action";
import type { Result } from "@/lib/adapters/console/result";
import { requireWorking } from "@/lib/adapters/console/working-policy";
import type { Id } from "@/lib/engine/model/types";
import {
  dropVerdicts,
  MAX_NODES,
  neighbourhoodSchema,
  viewGraph,
  viewGraphRole,
} from "@/lib/features/authoring/graph";
import type { DropVerdict, Graph, GraphRole, Neighbourhood } from "@/lib/features/authoring/graph";
import { matrixFilterSchema } from "@/lib/features/authoring/matrix/axes";
import type { MatrixFilter } from "@/lib/features/authoring/matrix/axes";
import { viewCell } from "@/lib/features/authoring/matrix/edit";
import type { CellView } from "@/lib/features/authoring/matrix/edit";
import { areaSchema, viewMatrix } from "@/lib/features/authoring/matrix/window";
import type { Area, MatrixWindow } from "@/lib/features/authoring/matrix/window";
import { viewRemedies } from "@/lib/features/policy/remedies";
import type { RemedyView } from "@/lib/features/policy/remedies";

const id = z.int();
const ids = z.array(id).max(MAX_NODES);

export async function findGraph(wanted: Neighbourhood): Promise<Result<Graph>> {
  return answer(async () => {
    const working = await requireWorking();
    return viewGraph(working, working.live, neighbourhoodSchema.parse(wanted));
  });
}

export async function findGraphRole(
  role: Id,
  shown: readonly Id[],
): Promise<Result<GraphRole | null>> {
  return answer(async () =>
    viewGraphRole((await requireWorking()).policy, id.parse(role), ids.parse(shown)),
  );
}

export async function findDropVerdicts(
  senior: Id,
  shown: readonly Id[],
): Promise<Result<DropVerdict[]>> {
  return answer(async () =>
    dropVerdicts(await requireWorking(), id.parse(senior), ids.parse(shown)),
  );
}

export async function findMatrix(filter: MatrixFilter, area: Area): Promise<Result<MatrixWindow>> {
  return answer(async () => {
    const working = await requireWorking();
    return viewMatrix(
      working,
      working.live,
      matrixFilterSchema.parse(filter),
      areaSchema.parse(area),
    );
  });
}

export async function findCell(role: Id, transaction: Id): Promise<Result<CellView>> {
  return answer(async () =>
    viewCell((await requireWorking()).policy, id.parse(role), id.parse(transaction)),
  );
}

export async function findRemedies(
  user: Id,
  rule: Id,
  inDraft: boolean,
): Promise<Result<RemedyView[]>> {
  return answer(async () =>
    viewRemedies(await requireWorking(inDraft), id.parse(user), id.parse(rule)),
  );
}
