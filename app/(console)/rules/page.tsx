import { Scale } from "lucide-react";
import type { ReactNode } from "react";
import { NewRuleButton } from "@/components/forms/create-buttons";
import { Name } from "@/components/policy/name";
import { Chips } from "@/components/policy/names";
import { RULE_KIND_WORDS } from "@/components/policy/rule-kinds";
import { Screen } from "@/components/shell/screen";
import { ModeBadge } from "@/components/tables/violation-table";
import { Badge } from "@/components/ui/badge";
import { Card, Empty, Toolbar } from "@/components/ui/card";
import { Choices, SearchBox } from "@/components/ui/query-controls";
import { PagedTable } from "@/components/ui/table";
import { may, pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { plural } from "@/lib/base/plural";
import { listRules } from "@/lib/features/policy/rules";

export default async function RuleList(props: ListProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:read-policy");
  const query = await queryOf(props);
  return (
    <Screen
      title="Rules"
      lead="Separation of duty: what no one person may combine."
      actions={may(caller, "rolebook:edit-policy") && <NewRuleButton />}
    >
      <Card>
        <Toolbar>
          <SearchBox label="Search rules" />
          <Choices
            label="Show"
            param="show"
            choices={{
              all: "All",
              enforce: "Enforced",
              monitor: "Monitored",
              "built-in": "Built in",
            }}
          />
        </Toolbar>
        <PagedTable
          page={await listRules(caller, query)}
          isFiltered={Boolean(query.q || query.show)}
          filters={["q", "show"]}
          empty={
            <Empty icon={Scale} title="There are no rules yet">
              Choose New rule to keep two duties apart. A classic first rule: nobody may both
              initiate and authorize a payment.
            </Empty>
          }
          keyOf={({ rule }) => rule.id}
          columns={[
            {
              header: "Name",
              sort: "name",
              width: "w-[30%]",
              cell: ({ rule: { id, name, kind, scope } }) => (
                <>
                  <Name of={{ kind: "rule", id, name }} strong />
                  <p className="text-xs text-soft">
                    {RULE_KIND_WORDS[kind].title}
                    {scope === "same-unit" && ", at the same unit"}
                  </p>
                </>
              ),
            },
            {
              header: "Limit",
              sort: "members",
              largestFirst: true,
              cell: ({ rule, members }) => (
                <div className="flex gap-2">
                  <span className="shrink-0 text-soft">At most {rule.atMost} of</span>
                  <div className="min-w-0">
                    <Chips of={members} />
                  </div>
                </div>
              ),
            },
            {
              header: "Status",
              sort: "violations",
              largestFirst: true,
              width: "w-52",
              cell: ({ rule, violations }) => (
                <span className="flex gap-1.5">
                  <ModeBadge mode={rule.mode} />
                  {violations ? <Badge tone="warn">{plural(violations, "violation")}</Badge> : null}
                </span>
              ),
            },
          ]}
        />
      </Card>
    </Screen>
  );
}
