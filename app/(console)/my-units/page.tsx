import { Plus } from "lucide-react";
import type { ReactNode } from "react";
import { OwnProposals } from "@/components/approvals/own-proposals";
import { UnitAssignmentTable } from "@/components/my-units/assignment-table";
import { Branch } from "@/components/my-units/branch";
import { AssignInUnitForm } from "@/components/my-units/forms";
import { Names } from "@/components/policy/names";
import { ReportFilter } from "@/components/reports/controls";
import { Screen } from "@/components/shell/screen";
import { Callout } from "@/components/ui/callout";
import { Card, Columns, Toolbar } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { SearchBox } from "@/components/ui/query-controls";
import { may, pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { listOwnUnitProposals } from "@/lib/features/approvals/inbox";
import { branchOf, chosenUnit, listUnitAssignments } from "@/lib/features/my-units/assignments";
import { fold, refsOf } from "@/lib/features/views/refs";
import { unitsOf } from "@/lib/store/actor";

export default async function MyUnits(props: ListProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:read-unit");
  const { policy } = caller;
  const query = await queryOf(props);
  const tops = refsOf(policy, "unit", unitsOf(caller, "rolebook:read-unit"));
  const chosen = chosenUnit(caller, query);
  const branch = branchOf(caller, query);
  const hasDelegable = policy.roles.all().some(({ delegable }) => delegable);
  const assign = may(caller, "rolebook:manage-unit") && hasDelegable && (
    <DialogButton look="primary" icon={<Plus />} label="Assign a role">
      <AssignInUnitForm unit={branch.path.at(-1)?.unit.name ?? ""} />
    </DialogButton>
  );
  return (
    <Screen
      title="My units"
      lead={
        <>
          Who holds which role at <Names of={fold(tops, 3)} />, and below. You change the roles that
          are delegable, for anyone but yourself.
        </>
      }
      actions={assign}
    >
      {query.unit && !chosen && (
        <Callout tone="warn" title="That is not one of your units, so all of yours are shown." />
      )}
      {!hasDelegable && (
        <Callout title="No role is delegable yet">
          Ask an administrator to mark the roles that you may assign.
        </Callout>
      )}
      <Columns
        aside={
          <>
            <Branch branch={branch} hasOtherTops={tops.length > 1} />
            <OwnProposals page={await listOwnUnitProposals(caller, query.proposals)} />
          </>
        }
      >
        <Card>
          <Toolbar>
            <SearchBox label="Search people and roles" />
            <ReportFilter kind="unit" name={chosen?.name} inMyUnits />
          </Toolbar>
          <UnitAssignmentTable
            page={listUnitAssignments(caller, query)}
            isFiltered={Boolean(query.q)}
          />
        </Card>
      </Columns>
    </Screen>
  );
}
