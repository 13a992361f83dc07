import { PendingProposals } from "@/components/approvals/pending-proposals";
import { AssignmentTerms } from "@/components/forms/assignment-terms";
import { FolderInput, ListTree, Pencil, Plus, Trash2, Users } from "lucide-react";
import { Fragment } from "react";
import type { ReactNode } from "react";
import { AssignForm } from "@/components/forms/assignment-forms";
import { keyOfNames, namesOf } from "@/components/forms/assignment-names";
import { Line } from "@/components/policy/access";
import { HeldAt } from "@/components/policy/held-at";
import { Name } from "@/components/policy/name";
import { Person } from "@/components/policy/names";
import { Screen } from "@/components/shell/screen";
import { AssignmentActions } from "@/components/tables/assignment";
import { WithHistory } from "@/components/trail/with-history";
import { Badge } from "@/components/ui/badge";
import { buttonClass } from "@/components/ui/button-class";
import { Card, Columns, Empty, Toolbar } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { Link } from "@/components/ui/link";
import { Choices, SearchBox } from "@/components/ui/query-controls";
import { PagedTable } from "@/components/ui/table";
import { DeleteUnitForm } from "@/components/units/delete-unit-form";
import { MoveUnitForm, RenameUnitForm } from "@/components/units/unit-forms";
import { may, pageCaller } from "@/lib/adapters/console/caller";
import { queryOf, subjectOfPage } from "@/lib/adapters/console/page-props";
import type { DetailProps } from "@/lib/adapters/console/page-props";
import { UNIT_ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import type { Ref, Unit } from "@/lib/engine/model/types";
import { linksOfUnit, listUnitMembers, pathTo } from "@/lib/features/policy/units";
import type { Held, UnitMemberRow } from "@/lib/features/policy/units";
import { AdministratorsCard, RolesCard, SubunitsCard } from "./side-cards";

const TABS: Record<Held, string> = { here: "Held here", above: "From above", below: "Below" };

const NOBODY: Record<Held, string> = {
  here: "No role is held at this very unit",
  above: "No role is held above it, or everywhere",
  below: "No role is held at a unit below it",
};

function Path({ above }: { above: readonly Ref[] }): ReactNode {
  if (above.length === 0) return "At the top level";
  return (
    <>
      In{" "}
      {above.map((unit, i) => (
        <Fragment key={unit.id}>
          {i > 0 && " › "}
          <Name of={unit} inline />
        </Fragment>
      ))}
    </>
  );
}

function Actions({ unit, parent }: { unit: Unit; parent: string }): ReactNode {
  const { name } = unit;
  return (
    <>
      <DialogButton label="Delete" look="quiet" icon={<Trash2 />} title={`Delete ${name}`}>
        <DeleteUnitForm unit={unit} parent={parent} next="/units" />
      </DialogButton>
      <DialogButton label="Move" icon={<FolderInput />} title={`Move ${name}`}>
        <MoveUnitForm unit={name} from={parent} />
      </DialogButton>
      <DialogButton label="Rename" icon={<Pencil />} title={`Rename ${name}`}>
        <RenameUnitForm unit={name} />
      </DialogButton>
    </>
  );
}

function Holding({ user, assignment, held }: UnitMemberRow & { held: Held }): ReactNode {
  const { role, unit, isUnlimited, selfGranted } = assignment;
  return (
    <div className="space-y-1">
      <Line>
        <span>
          <Name of={role} />
          {held !== "here" && <HeldAt unit={unit} />}
        </span>
        {!user.enabled && <Badge>Disabled</Badge>}
      </Line>
      {(!isUnlimited || selfGranted) && <AssignmentTerms assignment={assignment} />}
    </div>
  );
}

export default async function UnitDetail(props: DetailProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:read-policy");
  const { policy } = caller;
  const unit = await subjectOfPage(policy.units, props);
  const query = await queryOf(props);
  const mayEdit = may(caller, "rolebook:edit-policy");
  const held = query.tab === "above" || query.tab === "below" ? query.tab : "here";
  const above = pathTo(policy, unit);
  const cards = { unit: policy.units.ref(unit.id), links: linksOfUnit(caller, unit, query) };
  const administrator = policy.roles.named(UNIT_ADMINISTRATOR);
  const assign = mayEdit && (
    <DialogButton
      size="small"
      icon={<Plus />}
      label="Assign a role"
      title={`Assign a role at ${unit.name}`}
      description="It counts at this unit, and at the units below it."
    >
      <AssignForm unit={cards.unit} />
    </DialogButton>
  );

  return (
    <Screen
      title={unit.name}
      back={["Units", "/units"]}
      lead={<Path above={above} />}
      actions={
        <>
          <Link href={`/units?unit=${unit.id}`} className={buttonClass({ look: "quiet" })}>
            <ListTree /> Show in the tree
          </Link>
          {mayEdit && <Actions unit={unit} parent={above.at(-1)?.name ?? ""} />}
        </>
      }
    >
      <PendingProposals caller={caller} about={unit.id} />
      <WithHistory caller={caller} subject={unit.id} query={query}>
        <Columns
          aside={
            <>
              {administrator && (
                <AdministratorsCard
                  {...cards}
                  mayEdit={mayEdit}
                  hasDelegable={policy.roles.all().some(({ delegable }) => delegable)}
                  role={policy.roles.ref(administrator.id)}
                />
              )}
              <SubunitsCard {...cards} mayEdit={mayEdit} />
              <RolesCard {...cards} />
            </>
          }
        >
          <Card title="People" actions={assign}>
            <Toolbar>
              <Choices label="Where the role is held" param="tab" choices={TABS} />
              <SearchBox label="Search people and roles" />
            </Toolbar>
            <PagedTable
              page={await listUnitMembers(caller, unit, held, query)}
              isFiltered={Boolean(query.q)}
              filters={["q"]}
              empty={
                <Empty icon={Users} title={NOBODY[held]}>
                  {mayEdit
                    ? "Assign a role here, or look at the other two lists."
                    : "Look at the other two lists."}
                </Empty>
              }
              keyOf={({ assignment }) => keyOfNames(namesOf(assignment))}
              columns={[
                {
                  header: "User",
                  sort: "name",
                  width: "w-5/12",
                  cell: ({ user }) => <Person user={user} />,
                },
                { header: "Role", cell: (row) => <Holding {...row} held={held} /> },
                // What comes from above reaches other units too, so it is not changed from here.
                mayEdit &&
                  held !== "above" && {
                    header: "Actions",
                    kind: "actions",
                    cell: ({ assignment }) => <AssignmentActions assignment={assignment} />,
                  },
              ]}
            />
          </Card>
        </Columns>
      </WithHistory>
    </Screen>
  );
}
