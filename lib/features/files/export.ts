import { inTransaction } from "@/db/connection";
import { head } from "@/db/schema/trail";
import type { Instant } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { givenByGroups, givenByGroupsAt } from "@/lib/features/directory/group-assignments";
import { onlyRow } from "@/lib/store/store";
import type { Store } from "@/lib/store/store";
import { policyAtRevision, versionAt } from "@/lib/store/trail-past";

export interface PolicyToExport {
  readonly policy: Policy;
  readonly revision: number;
  readonly at: Instant;
  /** The assignments that groups gave, by `assignmentKey`. */
  readonly fromGroups: ReadonlySet<string>;
}

/**
 * Reads the policy and the group grants at one revision. An assignment exported without its
 * `fromGroup` mark would be imported as permanent.
 */
export async function policyToExport(store: Store, time?: Instant): Promise<PolicyToExport> {
  if (time !== undefined) {
    const { policy, revision } = await versionAt(store, time);
    return { policy, revision, at: time, fromGroups: await givenByGroupsAt(store.db, revision) };
  }
  const { revision, fromGroups } = await inTransaction(
    store.db,
    async (tx) => ({
      ...onlyRow(await tx.select({ revision: head.revision }).from(head)),
      fromGroups: await givenByGroups(tx),
    }),
    "repeatable read read only",
  );
  return { policy: await policyAtRevision(store, revision), revision, at: Date.now(), fromGroups };
}
