"use server";

import { z } from "zod";
import { runAction } from "@/lib/adapters/console/action";
import { may, requireCaller } from "@/lib/adapters/console/caller";
import type { Result } from "@/lib/adapters/console/result";
import { workingPolicyOf } from "@/lib/adapters/console/working-policy";
import { changeSchema } from "@/lib/engine/model/changes";
import type { Change } from "@/lib/engine/model/changes";
import { parseInstant } from "@/lib/engine/model/instants";
import { listOf } from "@/lib/engine/model/list-schema";
import { readDraft, tryOnDraft } from "@/lib/features/authoring/drafts/draft";
import { deletedIn } from "@/lib/features/audit/trail/deleted";
import { lookUp, lookupSchema } from "@/lib/features/policy/lookup";
import type { Choice, Lookup } from "@/lib/features/policy/lookup";
import { countPastEnds, summarizeOutcome } from "@/lib/features/views/change-preview";
import type { ChangePreview } from "@/lib/features/views/change-preview";
import type { Truncated } from "@/lib/features/views/refs";
import { commitChanges, noticesOf, previewChanges } from "@/lib/store/commit";
import { versionAt } from "@/lib/store/trail-past";

const changesSchema = listOf(changeSchema);

interface Applied {
  /** The first user, role, transaction or rule that the changes create. */
  readonly created: number | null;
  readonly proposal: number | null;
  /** How many assignments got an end that has already passed. */
  readonly pastEnds: number;
}

export async function applyChanges(
  changes: readonly Change[],
  reason: string,
): Promise<Result<Applied>> {
  return runAction(async () => {
    const { store, actor } = await requireCaller("rolebook:edit-policy");
    const asked = {
      actor,
      changes: changesSchema.parse(changes),
      reason: z.string().parse(reason),
      mayWait: true,
    };
    const committed = await commitChanges(store, asked);
    const { before, after, proposal } = committed;
    return {
      created: after.nextId > before.nextId ? before.nextId : null,
      proposal,
      pastEnds: countPastEnds(committed),
    };
  });
}

export async function previewEdit(
  typed: readonly Change[],
  inDraft: boolean,
): Promise<Result<ChangePreview>> {
  return runAction(async () => {
    const caller = await requireCaller("rolebook:simulate");
    const changes = changesSchema.parse(typed);
    const { store, actor } = caller;
    if (!inDraft) return summarizeOutcome(await previewChanges(store, { actor, changes }));
    const tried = await tryOnDraft(caller, await readDraft(caller), changes);
    const notices = await noticesOf(store.db, store.hooks, await store.current(), tried);
    return summarizeOutcome({ ...tried, notices });
  });
}

export async function findChoices(
  lookup: Lookup,
  inDraft: boolean,
): Promise<Result<Truncated<Choice>>> {
  return runAction(async () => {
    const caller = await requireCaller("rolebook:read-policy");
    const { at, ...wanted } = lookupSchema.parse(lookup);
    const { policy } = await (at
      ? versionAt(caller.store, parseInstant(at, "time"))
      : workingPolicyOf(caller, inDraft));
    const offersDeleted = wanted.deleted && may(caller, "rolebook:read-trail");
    const gone = offersDeleted ? (await deletedIn(caller.store)).values() : undefined;
    return lookUp(policy, { ...wanted, withEmails: true, gone });
  });
}
