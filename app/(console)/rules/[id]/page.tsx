import { CircleCheck, Pencil } from "lucide-react";
import type { ReactNode } from "react";
import { PendingProposals } from "@/components/approvals/pending-proposals";
import { DeleteButton } from "@/components/forms/delete-button";
import { RuleForm } from "@/components/forms/rule-form";
import { Name } from "@/components/policy/name";
import { Names } from "@/components/policy/names";
import { RULE_KIND_WORDS, RULE_SCOPE_WORDS } from "@/components/policy/rule-kinds";
import { Screen } from "@/components/shell/screen";
import { ModeBadge, violationColumns, violationKey } from "@/components/tables/violation-table";
import { WithHistory } from "@/components/trail/with-history";
import { Badge } from "@/components/ui/badge";
import { Callout } from "@/components/ui/callout";
import { Card, Empty } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { SearchBox } from "@/components/ui/query-controls";
import { PagedTable } from "@/components/ui/table";
import { may, pageCaller } from "@/lib/adapters/console/caller";
import { queryOf, subjectOfPage } from "@/lib/adapters/console/page-props";
import type { DetailProps } from "@/lib/adapters/console/page-props";
import { inSlices } from "@/lib/base/event-loop";
import { plural } from "@/lib/base/plural";
import { allConflicts } from "@/lib/engine/analysis/find-conflicts";
import { ruleInWords } from "@/lib/engine/decisions/explain";
import { labelOf } from "@/lib/engine/model/built-ins";
import { isReserved } from "@/lib/engine/model/names";
import { isStatic } from "@/lib/engine/model/types";
import { membersOf, pageOfConflicts, rolesBreaking } from "@/lib/features/policy/rules";
import { fold, refsOf } from "@/lib/features/views/refs";

export default async function RuleDetail(props: DetailProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:read-policy");
  const { policy, at } = caller;
  const rule = await subjectOfPage(policy.rules, props);
  const query = await queryOf(props);
  const mayEdit = may(caller, "rolebook:edit-policy") && !isReserved(rule.name);
  const members = membersOf(policy, rule);
  const conflicts = await inSlices(allConflicts(policy, at, [rule]));
  const unusable = fold(refsOf(policy, "role", rolesBreaking(policy, rule)), 10);
  const people = plural(conflicts.length, "person", "people");
  const words = isStatic(rule.kind)
    ? { title: "Who breaks it", hint: people, none: "Nobody breaks this rule" }
    : {
        title: "Whom it limits",
        hint:
          conflicts.length > 0 &&
          `${people} could combine too many of these, so each use is checked`,
        none: "Nobody is assigned too many of these",
      };

  return (
    <Screen
      title={labelOf(rule.name)}
      back={["Rules", "/rules"]}
      badges={
        <>
          <ModeBadge mode={rule.mode} />
          {isReserved(rule.name) && <Badge tone="accent">Built in</Badge>}
        </>
      }
      lead={rule.description}
      actions={
        mayEdit && (
          <>
            <DeleteButton of={policy.rules.ref(rule.id)}>
              What it keeps apart can then be combined freely, and its exceptions go with it.
            </DeleteButton>
            <DialogButton label="Edit" icon={<Pencil />} title={`Edit ${rule.name}`}>
              <RuleForm rule={rule} members={members} />
            </DialogButton>
          </>
        )
      }
    >
      <PendingProposals caller={caller} about={rule.id} />
      <WithHistory caller={caller} subject={rule.id} query={query}>
        <Card>
          <div className="space-y-3 p-4">
            <div>
              <p className="text-xs text-soft">{RULE_KIND_WORDS[rule.kind].title}</p>
              <p className="text-base font-medium">{ruleInWords(rule)}:</p>
            </div>
            <ul className="flex flex-wrap gap-2">
              {members.map((member) => (
                <li
                  key={member.id}
                  className="max-w-full rounded-lg border border-edge px-3 py-1.5"
                >
                  <Name of={member} strong />
                </li>
              ))}
            </ul>
            {policy.hasUnits && isStatic(rule.kind) && (
              <p className="text-xs text-soft">
                Scope: {RULE_SCOPE_WORDS[rule.scope].title.toLowerCase()}.{" "}
                {RULE_SCOPE_WORDS[rule.scope].detail}
              </p>
            )}
          </div>
        </Card>
        {unusable.total > 0 && (
          <Callout
            tone="warn"
            title={plural(
              unusable.total,
              "role breaks this rule by itself",
              "roles break this rule by themselves",
            )}
          >
            <p>
              <Names of={unusable} />
            </p>
          </Callout>
        )}
        <Card
          title={words.title}
          hint={words.hint}
          actions={conflicts.length > 0 && <SearchBox label="Search people" />}
        >
          <PagedTable
            page={await pageOfConflicts(caller, conflicts, {
              ...query,
              sort: query.sort ?? "user",
            })}
            usualSort="user"
            filters={["q"]}
            isFiltered={Boolean(query.q)}
            empty={<Empty icon={CircleCheck} title={words.none} />}
            keyOf={violationKey}
            columns={violationColumns(mayEdit, "rule", true)}
          />
        </Card>
      </WithHistory>
    </Screen>
  );
}
