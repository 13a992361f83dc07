import { notFound } from "next/navigation";
import type { ReactNode } from "react";
import { revertEntry } from "@/app/actions/audit";
import { DraftButton } from "@/components/draft/draft-button";
import { Words } from "@/components/policy/names";
import { Screen } from "@/components/shell/screen";
import { Actor, BeforeAndAfter, whenOf } from "@/components/trail/entries";
import { Card, Columns, Facts } from "@/components/ui/card";
import { PagerOf } from "@/components/ui/table";
import { may, pageCaller } from "@/lib/console/caller";
import { queryOf } from "@/lib/console/page-props";
import type { DetailProps } from "@/lib/console/page-props";
import { followsDirectory } from "@/lib/directory/given";
import { toId } from "@/lib/views/paging";
import { findEntry, pageOfEntry } from "@/lib/views/trail";

export default async function TrailEntry(props: DetailProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:read-trail");
  const entry = (await findEntry(caller.store.db, toId((await props.params).id) ?? 0)) ?? notFound();
  const { sequence, revision, reason, via, hash } = entry;
  const page = await pageOfEntry(caller.store.db, entry, await queryOf(props));
  const mayUndo = revision !== null && via !== "system" && may(caller, "rolebook:edit-policy");
  const mayRevert = mayUndo && !followsDirectory(entry);
  const facts = {
    By: <Actor entry={entry} />,
    When: whenOf(entry),
    ...(revision !== null && {
      Revision: revision,
      Reason: reason ?? <span className="text-soft">None was given</span>,
    }),
    Hash: <code className="text-xs break-all">{hash}</code>,
  };
  return (
    <Screen
      title={`Entry ${sequence}`}
      back={["Trail", "/trail"]}
      lead={mayUndo && !mayRevert && "This follows the directory. To undo it, change the directory or the mapping."}
      actions={mayRevert && <DraftButton label="Revert, as a draft" action={revertEntry} input={sequence} />}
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
                  <Words of={sentence} />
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
