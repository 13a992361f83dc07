import { parseInstant } from "../engine/instants";
import { writeCasbin } from "../formats/casbin/write";
import { writePolicyFile } from "../formats/policy-file/write";
import type { PolicyFormat } from "../formats/policy-file/write";
import { policyToExport } from "../store/export";
import { print, withStore } from "./with-store";

export function exportCommand({ format, at: typed }: { format: PolicyFormat | "casbin"; at?: string }): Promise<void> {
  const time = typed === undefined ? undefined : parseInstant(typed, "time");
  return withStore(async (store) => {
    const { policy, revision, at, fromGroups } = await policyToExport(store, time);
    if (time !== undefined) console.error(`As of ${new Date(at).toISOString()}, at revision ${revision}.`);
    if (format !== "casbin") return print([writePolicyFile(policy, format, at, fromGroups)]);
    const { text, notices } = writeCasbin(policy, at);
    for (const notice of notices) console.error(`Note: ${notice}`);
    return print([text]);
  });
}
