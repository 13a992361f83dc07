import { parseInstant } from "@/lib/engine/model/instants";
import { writeCasbin } from "@/lib/features/files/casbin/write";
import { policyToExport } from "@/lib/features/files/export";
import { writePolicyFile } from "@/lib/features/files/policy-file/write";
import type { PolicyFormat } from "@/lib/features/files/policy-file/write";
import { print, withStore } from "./with-store";

export function exportCommand({
  format,
  at: typed,
}: {
  format: PolicyFormat | "casbin";
  at?: string;
}): Promise<void> {
  const time = typed === undefined ? undefined : parseInstant(typed, "time");
  return withStore(async (store) => {
    const { policy, revision, at, fromGroups } = await policyToExport(store, time);
    if (time !== undefined)
      console.error(`As of ${new Date(at).toISOString()}, at revision ${revision}.`);
    if (format !== "casbin") return print([writePolicyFile(policy, format, at, fromGroups)]);
    const { text, notices } = writeCasbin(policy, at);
    for (const notice of notices) console.error(`Note: ${notice}`);
    return print([text]);
  });
}
