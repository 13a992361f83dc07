import { givenByGroups } from "../directory/given";
import { writeCasbin } from "../formats/casbin/write";
import { writePolicyFile } from "../formats/policy-file/write";
import type { PolicyFormat } from "../formats/policy-file/write";
import { print, withStore } from "./with-store";

export function exportCommand({ format }: { format: PolicyFormat | "casbin" }): Promise<void> {
  return withStore(async (store) => {
    const { policy } = await store.current();
    if (format !== "casbin") return print([writePolicyFile(policy, format, Date.now(), await givenByGroups(store.db))]);
    const { text, notices } = writeCasbin(policy, Date.now());
    for (const notice of notices) console.error(`Note: ${notice}`);
    return print([text]);
  });
}
