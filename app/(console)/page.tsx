import { Download, Plus } from "lucide-react";
import { cookies } from "next/headers";
import { redirect } from "next/navigation";
import type { ReactNode } from "react";
import { RequestForm } from "@/components/approvals/request-forms";
import { DayChart } from "@/components/charts/day-chart";
import { JoinButton } from "@/components/forms/create-buttons";
import { RolesLosingOwner } from "@/components/leavers/roles-losing-owner";
import { Findings } from "@/components/overview/findings";
import { CHECKLIST_COOKIE, FirstSteps } from "@/components/overview/first-steps";
import { OwnRoles } from "@/components/overview/own-roles";
import { Totals } from "@/components/overview/totals";
import { Screen } from "@/components/shell/screen";
import { Entries } from "@/components/trail/entries";
import { buttonClass } from "@/components/ui/button-class";
import { Card } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { Link } from "@/components/ui/link";
import { currentViewer, may, pageCaller } from "@/lib/adapters/console/caller";
import { countsOf, findingsOf } from "@/lib/adapters/console/overview";
import { authorizedRoles } from "@/lib/engine/decisions/session";
import { listEntries } from "@/lib/features/audit/trail/entry-view";
import { chartsFor } from "@/lib/features/home/charts";
import { checklistOf } from "@/lib/features/home/checklist";
import { mostPressingFirst } from "@/lib/features/home/finding";
import type { Finding } from "@/lib/features/home/finding";
import { ownFindingsOf } from "@/lib/features/home/own-findings";
import { rolesLosingOwner } from "@/lib/features/leavers/owners";
import { assignmentsOf } from "@/lib/features/policy/users";
import type { Caller } from "@/lib/store/caller";

interface HomeProps {
  readonly caller: Caller;
  readonly ownFindings: readonly Finding[];
}

function HomeColumns({ children, aside }: { children: ReactNode; aside: ReactNode }): ReactNode {
  return (
    <div className="grid items-start gap-5 md:grid-cols-2">
      <div className="min-w-0 space-y-5">{children}</div>
      <div className="min-w-0 space-y-5">{aside}</div>
    </div>
  );
}

function Charts({ caller }: { caller: Caller }): ReactNode {
  return chartsFor(caller).map((name) => <DayChart key={name} name={name} />);
}

async function RecentChanges({ caller }: { caller: Caller }): Promise<ReactNode> {
  return (
    <Card
      title="Recent changes"
      actions={
        <Link href="/trail" className={buttonClass({ look: "quiet", size: "small" })}>
          Open the audit log
        </Link>
      }
    >
      <Entries isBrief page={await listEntries(caller.store.db, { group: "changes" }, {}, 5)} />
    </Card>
  );
}

/** For an administrator or an auditor. */
async function OrganisationHome({ caller, ownFindings }: HomeProps): Promise<ReactNode> {
  const mayEdit = may(caller, "rolebook:edit-policy");
  const checklist = checklistOf(caller.policy);
  const showsChecklist =
    mayEdit && Object.values(checklist).includes(false) && !(await cookies()).has(CHECKLIST_COOKIE);
  const recent = may(caller, "rolebook:read-trail") && <RecentChanges caller={caller} />;
  const isEmpty = !checklist.roles;
  return (
    <Screen
      title="Home"
      lead={`The policy is at revision ${caller.revision}.`}
      actions={
        <>
          <a href="/downloads/policy.yaml" download className={buttonClass()}>
            <Download /> Export policy
          </a>
          {mayEdit && <JoinButton />}
        </>
      }
    >
      {showsChecklist && <FirstSteps checklist={checklist} />}
      <Totals counts={countsOf(caller)} />
      <HomeColumns aside={isEmpty ? recent : <Charts caller={caller} />}>
        <Findings findings={mostPressingFirst([...ownFindings, ...(await findingsOf(caller))])}>
          No rule is broken, and nothing is about to end.
        </Findings>
        {may(caller, "rolebook:read-policy") && (
          <RolesLosingOwner roles={await rolesLosingOwner(caller.store.db, caller)} />
        )}
        {!isEmpty && recent}
      </HomeColumns>
    </Screen>
  );
}

/** For a unit administrator, an owner, a reviewer, or anyone else. */
function PersonalHome({ caller, ownFindings }: HomeProps): ReactNode {
  const { user } = caller;
  const roles = <OwnRoles assignments={assignmentsOf(caller, user)} />;
  const hasCharts = chartsFor(caller).length > 0;
  const managesUnit = may(caller, "rolebook:manage-unit");
  return (
    <Screen
      title="Home"
      lead={`Welcome, ${user.displayName ?? user.name}.`}
      actions={
        <>
          <DialogButton
            look={managesUnit ? "plain" : "primary"}
            icon={<Plus />}
            label="Ask for a role"
            description="Its owner or an administrator decides."
          >
            <RequestForm />
          </DialogButton>
          {managesUnit && (
            <Link href="/my-units" className={buttonClass({ look: "primary" })}>
              Manage assignments
            </Link>
          )}
        </>
      }
    >
      <HomeColumns aside={hasCharts ? <Charts caller={caller} /> : roles}>
        <Findings findings={mostPressingFirst(ownFindings)}>Nothing waits for you.</Findings>
        {hasCharts && roles}
      </HomeColumns>
    </Screen>
  );
}

export default async function Home(): Promise<ReactNode> {
  const caller = await pageCaller();
  const { policy, user, actor, at } = caller;
  // An owner or a reviewer may have no role to choose.
  if (actor.roles.length === 0 && authorizedRoles(policy, user, at).size > 0)
    redirect("/choose-role");
  const Page = may(caller, "rolebook:read-reports") ? OrganisationHome : PersonalHome;
  return <Page caller={caller} ownFindings={await ownFindingsOf(caller, await currentViewer())} />;
}
