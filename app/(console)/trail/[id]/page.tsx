import { Undo2 } from "lucide-react";
import { notFound } from "next/navigation";
import type { ReactNode } from "react";
import { revertEntry } from "@/app/actions/audit";
import { RestoreForm } from "@/components/directory/deactivation-forms";
import { DraftButton } from "@/components/draft/draft-button";
import { Words } from "@/components/policy/names";
import { Screen } from "@/components/shell/screen";
import { Actor, BeforeAndAfter, whenOf } from "@/components/trail/entries";
import { RevertForm } from "@/components/trail/revert-form";
import { Card, Columns, Facts } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { PagerOf } from "@/components/ui/table";
import type { Queries } from "@/db/connection";
import { may, pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { DetailProps } from "@/lib/adapters/console/page-props";
import { isoOf } from "@/lib/engine/model/instants";
import { withFullNames } from "@/lib/features/views/full-names";
import { pageOfEntry } from "@/lib/features/audit/trail/entry-view";
import { isDeactivation, isDirectorysOwn } from "@/lib/features/authoring/drafts/reversal";
import { fitsInDraft } from "@/lib/features/authoring/drafts/reverting";
import { toId } from "@/lib/features/views/paging";
import type { Entry } from "@/lib/store/trail-entry";
import { findEntry } from "@/lib/store/trail-read";

async function RevertButtons({ db, entry }: { db: Queries; entry: Entry }): Promise<ReactNode> {
  const { sequence } = entry;
  return (
    <>
      {(await fitsInDraft(db, sequence)) && (
        <DraftButton
          look="quiet"
          label="Revert, as a draft"
          action={revertEntry}
          input={sequence}
        />
      )}
      <DialogButton
        icon={<Undo2 />}
        label="Revert"
        title={`Revert entry ${sequence}`}
        description="Makes the opposite change, and nothing else."
      >
        <RevertForm sequence={sequence} />
      </DialogButton>
      {(await isDeactivation(db, entry)) && (
        <DialogButton
          look="primary"
          icon={<Undo2 />}
          label="Restore"
          description="Unlike Revert, this also brings back what groups gave, and the keys that they made."
        >
          <RestoreForm revisions={[entry.revision ?? 0]} />
        </DialogButton>
      )}
    </>
  );
}

export default async function TrailEntry(props: DetailProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:read-trail");
  const entry =
    (await findEntry(caller.store.db, toId((await props.params).id) ?? 0)) ?? notFound();
  const { sequence, revision, reason, via, hash } = entry;
  const page = await pageOfEntry(caller.store.db, entry, await queryOf(props));
  const mayUndo = revision !== null && via !== "system" && may(caller, "rolebook:edit-policy");
  const mayRevert = mayUndo && !(await isDirectorysOwn(caller.store.db, entry));
  const facts = {
    By: <Actor policy={caller.policy} entry={entry} />,
    When: whenOf(entry),
    ...(revision !== null && {
      Revision: revision,
      Reason: reason ?? <span className="text-soft">None was given</span>,
      "The policy just before": (
        <a
          href={`/downloads/policy.yaml?at=${isoOf(entry.at.getTime() - 1)}`}
          download
          className="text-link"
        >
          Download as YAML
        </a>
      ),
    }),
    Hash: <code className="text-xs break-all">{hash}</code>,
  };
  return (
    <Screen
      title={`Entry ${sequence}`}
      back={["Audit log", "/trail"]}
      lead={
        mayUndo &&
        !mayRevert &&
        "This change came from the directory. To undo it, change the directory or the mapping."
      }
      actions={mayRevert && <RevertButtons db={caller.store.db} entry={entry} />}
    >
      <Columns
        aside={
          <Card>
            <Facts facts={facts} />
          </Card>
        }
      >
        <Card>
          <ol className="divide-y">
            {page.rows.map(({ sentence, fields }, i) => (
              <li key={i} className="space-y-2 px-4 py-3">
                <p>
                  <Words of={withFullNames(caller.policy, sentence)} />
                </p>
                {fields.length > 0 && <BeforeAndAfter fields={fields} />}
              </li>
            ))}
          </ol>
          <PagerOf page={page} />
        </Card>
      </Columns>
    </Screen>
  );
}
