import { plural } from "@/lib/base/plural";
import { writeEntries } from "@/lib/features/files/policy-file/write";
import type { PolicyFormat } from "@/lib/features/files/policy-file/write";
import { mineRoles } from "@/lib/features/mining/algorithm/mine";
import { readHoldings } from "@/lib/features/mining/pairs";
import { namesFor, proposalOf } from "@/lib/features/mining/proposal";
import { optionsOf } from "./import-flags";
import type { ImportFlags } from "./import-flags";
import { readSource } from "./read-source";
import { print } from "./with-store";

export async function mineCommand(
  path: string,
  { format, ...flags }: ImportFlags & { format: PolicyFormat },
): Promise<void> {
  const holdings = await readHoldings(await readSource(path), optionsOf(flags));
  for (const notice of holdings.notices) console.error(`Note: ${notice}`);
  const mined = mineRoles(holdings.held);
  await print([writeEntries(proposalOf(holdings, mined, namesFor(holdings, mined)), format)]);
  const { users, transactions } = holdings;
  console.error(
    `${plural(mined.roles.length, "role")} for ${plural(users.length, "user")} and ${plural(transactions.length, "transaction")}.`,
  );
}
