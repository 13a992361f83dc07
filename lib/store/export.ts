import { inTransaction } from "../../db/connection";
import { head } from "../../db/schema/trail";
import { givenByGroups, givenByGroupsAt } from "../directory/given";
import type { Instant } from "../engine/model";
import type { Policy } from "../engine/policy";
import { policyAt, versionAt } from "../trail/past";
import { onlyRow } from "./store";
import type { Store } from "./store";

export interface PolicyToExport {
  readonly policy: Policy;
  readonly revision: number;
  readonly at: Instant;
  /** The assignments that groups gave, by `pairKey`. */
  readonly fromGroups: ReadonlySet<string>;
}

/** The policy and the groups' part in it, as of one moment: an assignment that lost its mark would be imported for good. */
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
  return { policy: await policyAt(store, revision), revision, at: Date.now(), fromGroups };
}
