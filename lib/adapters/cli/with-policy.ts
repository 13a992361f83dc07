import { applyChanges } from "@/lib/engine/changes/apply";
import { Policy } from "@/lib/engine/state/policy";
import { planImport } from "@/lib/features/files/import-plan";
import { withSheets } from "@/lib/features/files/tables/workbook";
import { readSource } from "./read-source";
import { withStore } from "./with-store";

async function policyFrom(paths: readonly string[]): Promise<Policy> {
  const plan = planImport(await withSheets(await Promise.all(paths.map(readSource))), {}, true);
  const empty = new Policy();
  try {
    return applyChanges(empty, plan.changesFor(empty), { name: "Command line" }, Date.now()).after;
  } catch (error) {
    throw plan.located(error);
  }
}

/** The policy in these files, which needs no database. Without files, the stored one. */
export async function withPolicy(
  paths: readonly string[] | undefined,
  work: (policy: Policy) => Promise<void> | void,
): Promise<void> {
  if (paths) await work(await policyFrom(paths));
  else await withStore(async (store) => work((await store.current()).policy));
}
