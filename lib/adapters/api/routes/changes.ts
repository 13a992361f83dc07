import { z } from "zod";
import { HttpError, route } from "@/lib/adapters/http/route";
import { tally } from "@/lib/engine/changes/tally";
import { changeSchema } from "@/lib/engine/model/changes";
import { listOf } from "@/lib/engine/model/list-schema";
import { Refusal } from "@/lib/engine/model/refusal";
import { may } from "@/lib/store/actor";
import { commitChanges, previewChanges } from "@/lib/store/commit";
import { waitsInWords } from "@/lib/store/hooks";

const MAX_CHANGES = 100_000;

export const CHANGE_ROUTES = [
  route({
    method: "POST",
    path: "/api/v1/changes",
    name: "applyChanges",
    summary:
      "Applies all of the changes, or none. Answers 409 for a broken rule, a cycle or a stale baseRevision, and 409 with the code `proposed` if the changes now wait for a second administrator. A dry run needs only the right to simulate. A unit administrator's key may only assign and remove delegable roles at its units, and gets 403 for anything else.",
    needs: ["rolebook:edit-policy", "rolebook:simulate", "rolebook:manage-unit"],
    maxBytes: 16 * 2 ** 20,
    input: z.strictObject({
      changes: listOf(changeSchema, MAX_CHANGES),
      dryRun: z.boolean().default(false),
      baseRevision: z
        .int()
        .optional()
        .describe("Refuse unless the policy is still at this revision."),
      reason: z.string().optional().describe("The reason, which is recorded in the trail."),
    }),
    output: z.object({
      revision: z.int().describe("The policy's revision afterwards."),
      dryRun: z.boolean(),
      needsApproval: z
        .boolean()
        .describe("For a dry run: whether a second administrator would have to approve it."),
      effects: z.array(
        z.object({ kind: z.string(), added: z.int(), changed: z.int(), removed: z.int() }),
      ),
      violations: z
        .object({ made: z.int(), ended: z.int() })
        .describe("Violations of rules. New ones are either monitored or covered by an exception."),
      notices: z.array(z.string()),
    }),
    async handle(caller, { dryRun, ...proposal }) {
      const { store, actor } = caller;
      const {
        revision,
        effects,
        made,
        ended,
        notices,
        problems,
        waits,
        proposal: number,
      } = await (dryRun ? previewChanges : commitChanges)(store, {
        actor,
        needs: may(caller, "rolebook:manage-unit") ? "rolebook:manage-unit" : undefined,
        mayWait: true,
        ...proposal,
      });
      if (problems.length > 0) throw new Refusal(problems);
      // Not a 2xx, which a program would take to mean that the changes were applied.
      if (number !== null)
        throw new HttpError(409, "proposed", waitsInWords(number), { proposal: number });
      return {
        needsApproval: waits,
        revision,
        dryRun,
        effects: tally(effects),
        violations: { made: made.length, ended: ended.length },
        notices,
      };
    },
  }),
];
