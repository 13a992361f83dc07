import type { ReactNode } from "react";
import { ImportForm } from "@/components/forms/import-form";
import { Screen } from "@/components/shell/screen";
import { Card, Columns } from "@/components/ui/card";
import { pageCaller } from "@/lib/console/caller";

const TABLES = [
  ["user,role", "ann,Nurse"],
  ["senior,junior", "Nurse,Healer"],
  ["role,transaction", "Nurse,Record vital signs"],
  ["role,object,action", "Nurse,Patient chart,read"],
];

export default async function Import(): Promise<ReactNode> {
  await pageCaller("rolebook:import-policy");
  const tables = (
    <Card
      title="The four tables"
      hint="Known by their headers, in any order. A table creates the names that it mentions."
    >
      <div className="space-y-2 p-4">
        {TABLES.map(([header, row]) => (
          <pre key={header} className="rounded-lg bg-wash px-3 py-2 text-xs leading-5 text-soft">
            <b className="text-ink">{header}</b>
            {`\n${row}`}
          </pre>
        ))}
      </div>
    </Card>
  );
  return (
    <Screen
      title="Import"
      lead="All the files go in as one change, or none does. An import adds and updates, and removes no link."
    >
      <Columns aside={tables}>
        <ImportForm />
      </Columns>
    </Screen>
  );
}
