import { CircleCheck, IdCard } from "lucide-react";
import type { ReactNode } from "react";
import { EditorScreen } from "@/components/draft/editor-screen";
import { DeleteButton } from "@/components/forms/delete-button";
import { RuleForm } from "@/components/forms/rule-form";
import { ConflictMatrix } from "@/components/rule-editor/conflict-matrix";
import { RuleList } from "@/components/rule-editor/rule-list";
import { violationColumns, violationKey } from "@/components/tables/violation-table";
import { Card, Empty } from "@/components/ui/card";
import { Choices, SearchBox } from "@/components/ui/query-controls";
import { PagedTable } from "@/components/ui/table";
import { pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { inSlices } from "@/lib/base/event-loop";
import { allConflicts } from "@/lib/engine/analysis/find-conflicts";
import { isReserved } from "@/lib/engine/model/names";
import { viewConflictMatrix } from "@/lib/features/authoring/conflict-matrix";
import { readDraft } from "@/lib/features/authoring/drafts/draft";
import type { Draft } from "@/lib/features/authoring/drafts/draft";
import { listRules, membersOf, pageOfConflicts } from "@/lib/features/policy/rules";
import { toId } from "@/lib/features/views/paging";
import type { PolicyAt, Query } from "@/lib/features/views/paging";

interface TabProps {
  readonly snapshot: PolicyAt;
  readonly query: Query;
}

async function Rules({ snapshot, query, steps }: TabProps & { steps: number }): Promise<ReactNode> {
  const { policy } = snapshot;
  const rule = [policy.rules.find(toId(query.rule) ?? 0)].find(
    (found) => found && !isReserved(found.name),
  );
  const remove = rule && (
    <DeleteButton of={policy.rules.ref(rule.id)}>Its exceptions go with it.</DeleteButton>
  );
  return (
    <div className="grid items-start gap-5 md:grid-cols-[17rem_minmax(0,1fr)]">
      <RuleList
        page={await listRules(snapshot, { q: query.q, page: query.page })}
        chosen={rule?.id}
      />
      <Card title={rule?.name ?? "New rule"} actions={remove}>
        {/* The key resets the form whenever the draft changes. */}
        <RuleForm
          key={`${rule?.id} ${steps}`}
          rule={rule}
          members={rule && membersOf(policy, rule)}
        />
      </Card>
    </div>
  );
}

function Pairs({ draft, query }: { draft: Draft; query: Query }): ReactNode {
  const matrix = viewConflictMatrix(draft, query);
  const shown =
    matrix.total > matrix.roles.length
      ? ` ${matrix.roles.length} of ${matrix.total.toLocaleString("en")} roles are shown.`
      : "";
  return (
    <Card
      title="Which roles can't be combined"
      hint={`Click a pair to keep it apart, or to allow it again.${shown}`}
      actions={<SearchBox label="Roles, separated by commas" />}
    >
      {matrix.roles.length > 1 ? (
        <ConflictMatrix {...matrix} />
      ) : (
        <Empty icon={IdCard} title="It takes two roles to make a pair" />
      )}
    </Card>
  );
}

async function Violations({ snapshot, query }: TabProps): Promise<ReactNode> {
  const conflicts = await inSlices(allConflicts(snapshot.policy, snapshot.at));
  return (
    <Card
      title="Who breaks a rule"
      hint="With the draft applied."
      actions={<SearchBox label="Search people and rules" />}
    >
      <PagedTable
        page={await pageOfConflicts(snapshot, conflicts, { sort: "user", ...query })}
        isFiltered={Boolean(query.q)}
        empty={<Empty icon={CircleCheck} title="Nobody breaks a rule" />}
        keyOf={violationKey}
        columns={violationColumns(true, undefined, true)}
        usualSort="user"
      />
    </Card>
  );
}

export default async function RuleEditor(props: ListProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:simulate");
  const draft = await readDraft(caller);
  const query = await queryOf(props);
  const tab = { snapshot: { policy: draft.policy, at: caller.at }, query };
  const tabs = (
    <Choices
      label="View"
      param="tab"
      choices={{ rules: "Rules", pairs: "Conflict matrix", violations: "Violations" }}
      clears={["q", "rule"]}
    />
  );
  return (
    <EditorScreen
      title="Rule editor"
      lead="Say what no one person may combine, and see who would break it."
      draft={draft}
      actions={tabs}
    >
      {query.tab === "pairs" ? (
        <Pairs draft={draft} query={query} />
      ) : query.tab === "violations" ? (
        <Violations {...tab} />
      ) : (
        <Rules {...tab} steps={draft.position} />
      )}
    </EditorScreen>
  );
}
