import { Building2, Plus, Upload } from "lucide-react";
import type { ReactNode } from "react";
import { InDraft } from "@/components/context/use-draft";
import { DraftBar } from "@/components/draft/draft-bar";
import { Screen } from "@/components/shell/screen";
import { buttonClass } from "@/components/ui/button-class";
import { Card, Empty } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { Link } from "@/components/ui/link";
import { Choices } from "@/components/ui/query-controls";
import { TreeEditor } from "@/components/units/tree-editor";
import { NewUnitForm } from "@/components/units/unit-forms";
import { may, pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { readDraft } from "@/lib/features/authoring/drafts/draft";
import { stateOf } from "@/lib/features/authoring/drafts/review-view";
import { listUnits } from "@/lib/features/policy/units";
import { toId } from "@/lib/features/views/paging";

export default async function UnitTree(props: ListProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:read-policy");
  const query = await queryOf(props);
  const mayDraft = may(caller, "rolebook:simulate");
  const draft = mayDraft && query.on === "draft" ? await readDraft(caller) : null;
  const mayEdit = draft !== null || may(caller, "rolebook:edit-policy");
  const search = query.q?.trim() ?? "";
  const units = listUnits({ policy: (draft ?? caller).policy, at: caller.at }, search);
  const add = mayEdit && (
    <DialogButton look="primary" icon={<Plus />} label="New unit">
      <NewUnitForm parent="" isFirst={units.length === 0} />
    </DialogButton>
  );
  const importLink = may(caller, "rolebook:import-policy") && (
    <Link href="/import" className={buttonClass()}>
      <Upload /> Import a table of units
    </Link>
  );

  return (
    <InDraft state={draft && stateOf(draft)}>
      <Screen
        title="Units"
        lead="A role held at a unit counts there, and at every unit below it."
        actions={
          <>
            {mayDraft && (
              <Choices
                label="Work on"
                param="on"
                choices={{ live: "Live policy", draft: "My draft" }}
              />
            )}
            {units.length > 0 && add}
          </>
        }
      >
        {units.length > 0 ? (
          <TreeEditor units={units} search={search} initial={toId(query.unit)} mayEdit={mayEdit} />
        ) : (
          <Card>
            <Empty
              icon={Building2}
              title="There are no units, so every role is held everywhere"
              action={
                (add || importLink) && (
                  <>
                    {add}
                    {importLink}
                  </>
                )
              }
            >
              A unit is a branch, ward, company or tenant. With units, one Teller role serves every
              branch: Ann holds it at Leeds, and Bob at York. Each branch can have its own
              administrator.
            </Empty>
          </Card>
        )}
        <DraftBar />
      </Screen>
    </InDraft>
  );
}
