import type { ReactNode } from "react";
import { Miner } from "@/components/import/miner";
import { ImportWizard } from "@/components/import/wizard";
import { Screen } from "@/components/shell/screen";
import { Card, Columns } from "@/components/ui/card";
import { Choices } from "@/components/ui/query-controls";
import { pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { ListProps } from "@/lib/adapters/console/page-props";

const TABS = {
  files: {
    lead: "All the files go in as one change, or none does. You see what would change first.",
    title: "Tables",
    hint: "Known by their headers, in any order. A table creates the names that it mentions.",
    examples: [
      ["user,role,until", "ann,Nurse,2030-01-31"],
      ["senior,junior", "Nurse,Healer"],
      ["role,transaction", "Nurse,Record vital signs"],
      ["role,object,action", "Nurse,Patient chart,read"],
      ["transaction,Nurse,Doctor", "Prescribe,,x"],
      ["user,full name,email", "ann,Ann Lee,ann@example.com"],
      ["unit,parent", "Stroke ward,Hillcrest"],
      ["user,role,unit", "ann,Nurse,Stroke ward"],
      ["rule,kind,members", "Apart,static-roles,Buyer;Clerk"],
    ],
  },
  mine: {
    lead: "If all you have is who has which permission, Rolebook proposes few roles that give exactly the same.",
    title: "The file",
    hint: "A row for each user and transaction. The header is optional.",
    examples: [["user,transaction", "ann,Read chart\nann,Prescribe\nbob,Read chart"]],
  },
};

export default async function Import(props: ListProps): Promise<ReactNode> {
  await pageCaller("rolebook:import-policy");
  const mines = (await queryOf(props)).tab === "mine";
  const { lead, examples, ...card } = mines ? TABS.mine : TABS.files;
  const help = (
    <Card {...card}>
      <div className="space-y-2 p-4">
        {examples.map(([header, rows]) => (
          <pre
            key={header}
            className="rounded-lg bg-wash px-3 py-2 text-xs leading-5 whitespace-pre-wrap text-soft"
          >
            <b className="text-ink">{header}</b>
            {`\n${rows}`}
          </pre>
        ))}
      </div>
    </Card>
  );
  return (
    <Screen title="Import" lead={lead}>
      <div className="flex">
        <Choices
          label="From"
          param="tab"
          choices={{ files: "Roles and people", mine: "Role mining" }}
        />
      </div>
      <Columns aside={help}>{mines ? <Miner /> : <ImportWizard />}</Columns>
    </Screen>
  );
}
