import { plural } from "@/lib/base/plural";
import { writeEntries } from "@/lib/features/files/policy-file/write";
import type { PolicyFormat } from "@/lib/features/files/policy-file/write";
import { mineRoles } from "@/lib/features/mining/algorithm/mine";
import { readAccessPairs } from "@/lib/features/mining/pairs";
import { countUsers, namesFor, proposalOf } from "@/lib/features/mining/proposal";
import { optionsOf } from "./import-flags";
import type { ImportFlags } from "./import-flags";
import { readSource } from "./read-source";
import { print } from "./with-store";

export async function mineCommand(
  path: string,
  { format, ...flags }: ImportFlags & { format: PolicyFormat },
): Promise<void> {
  const accessPairs = await readAccessPairs(await readSource(path), optionsOf(flags));
  for (const notice of accessPairs.notices) console.error(`Note: ${notice}`);
  const mined = mineRoles(accessPairs.held);
  await print([writeEntries(proposalOf(accessPairs, mined, namesFor(accessPairs, mined)), format)]);
  console.error(
    `${plural(mined.roles.length, "role")} for ${plural(countUsers(accessPairs), "user")} and ${plural(accessPairs.transactions.length, "transaction")}.`,
  );
}
