import { Blocks, FileJson, Plus, SearchX } from "lucide-react";
import type { ReactNode } from "react";
import { ApplicationCard } from "@/components/applications/application-card";
import { NewKeyForm } from "@/components/applications/key-forms";
import { Screen } from "@/components/shell/screen";
import { buttonClass } from "@/components/ui/button-class";
import { Card, Empty } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { ClearFilters, SearchBox } from "@/components/ui/query-controls";
import { may, pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { listApplications } from "@/lib/features/applications/application-list";
import { exampleRequest } from "@/lib/features/applications/example-request";
import { searchFor } from "@/lib/features/views/paging";

/** So many cards fit on one screen. */
const FEW = 3;

export default async function Applications(props: ListProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:read-policy");
  const applications = await listApplications(caller);
  const matches = searchFor((await queryOf(props)).q);
  const found = applications.filter(({ account }) => matches(account.name));
  const mayManage = may(caller, "rolebook:manage-keys");
  const example = exampleRequest(caller);
  const actions = (
    <>
      <a href="/api/v1/openapi.json" className={buttonClass()}>
        <FileJson /> OpenAPI
      </a>
      {mayManage && (
        <DialogButton look="primary" icon={<Plus />} label="New key">
          <NewKeyForm example={example} />
        </DialogButton>
      )}
    </>
  );
  return (
    <Screen
      title="Applications"
      lead="Programs that ask Rolebook. Each key belongs to a service account, and acts in one role."
      actions={actions}
    >
      {applications.length === 0 && (
        <Card>
          <Empty icon={Blocks} title="No application has a key yet">
            A new key comes with a curl line that asks for a real decision.
          </Empty>
        </Card>
      )}
      {applications.length > FEW && <SearchBox label="Search applications" />}
      {applications.length > 0 && found.length === 0 && (
        <Card>
          <Empty icon={SearchX} title="Nothing matches" action={<ClearFilters params={["q"]} />} />
        </Card>
      )}
      {found.map((application) => (
        <ApplicationCard
          key={application.account.id}
          application={application}
          mayManage={mayManage}
          example={example}
        />
      ))}
    </Screen>
  );
}
