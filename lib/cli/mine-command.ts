import { writeEntries } from "../formats/policy-file/write";
import type { PolicyFormat } from "../formats/policy-file/write";
import { mineRoles } from "../mining/algorithm/mine";
import { readHoldings } from "../mining/pairs";
import { namesFor, proposalOf } from "../mining/proposal";
import { plural } from "../plural";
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
