import { MonitorDot } from "lucide-react";
import type { ReactNode } from "react";
import { ConfirmEnd } from "@/components/applications/controls";
import { Name } from "@/components/policy/name";
import { Chips } from "@/components/policy/names";
import { OrderChoices, ReportFilter } from "@/components/reports/controls";
import { Screen } from "@/components/shell/screen";
import { Card, Empty, Toolbar } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { PagedTable } from "@/components/ui/table";
import { Time } from "@/components/ui/time";
import { may, pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { nameInWords } from "@/lib/engine/model/built-ins";
import { listSessions } from "@/lib/features/applications/session-list";
import type { SessionRow } from "@/lib/features/applications/session-list";
import { toId } from "@/lib/features/views/paging";

export default async function Sessions(props: ListProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:read-policy");
  const query = await queryOf(props);
  const chosen = caller.policy.users.find(toId(query.user) ?? 0);
  const end = ({ handle, user }: SessionRow): ReactNode => (
    <DialogButton
      size="small"
      brief="End"
      label={`End this session of ${nameInWords(user)}`}
      description="They must sign in again. Their roles stay as they are."
    >
      <ConfirmEnd handle={handle} />
    </DialogButton>
  );
  return (
    <Screen
      title="Sessions"
      lead="Who is signed in, here or in an application, and in which roles."
    >
      <Card>
        <Toolbar>
          <ReportFilter kind="user" name={chosen && nameInWords(chosen)} />
          <OrderChoices />
        </Toolbar>
        <PagedTable
          page={await listSessions(caller, query)}
          isFiltered={false}
          empty={
            <Empty icon={MonitorDot} title="This person has no open session">
              Clear the filter to see everyone who is signed in.
            </Empty>
          }
          keyOf={({ handle }) => handle}
          columns={[
            { header: "User", cell: ({ user }) => <Name of={user} strong /> },
            { header: "Active roles", cell: ({ roles }) => <Chips of={roles} none="None" /> },
            {
              header: "Where",
              cell: ({ application, handle }) =>
                application ? (
                  <Name of={application} />
                ) : (
                  `This console${handle === caller.sessionKey ? " (you)" : ""}`
                ),
            },
            {
              header: "Since",
              cell: ({ startedAt }) => (
                <span className="text-soft">
                  <Time at={startedAt} />
                </span>
              ),
            },
            may(caller, "rolebook:manage-sign-in") && {
              header: "Actions",
              kind: "actions",
              cell: end,
            },
          ]}
        />
      </Card>
    </Screen>
  );
}
