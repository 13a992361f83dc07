import { Check, Undo2, UserRoundX } from "lucide-react";
import type { ReactNode } from "react";
import { ConfirmLeaversForm, RestoreForm } from "@/components/directory/deactivation-forms";
import { Name } from "@/components/policy/name";
import { Chips, Names } from "@/components/policy/names";
import { OrderChoices } from "@/components/reports/controls";
import { Screen } from "@/components/shell/screen";
import { Badge } from "@/components/ui/badge";
import { Callout } from "@/components/ui/callout";
import { Card, Empty, Toolbar } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { Choices, SearchBox } from "@/components/ui/query-controls";
import { PagedTable } from "@/components/ui/table";
import { Time } from "@/components/ui/time";
import { may, pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { plural } from "@/lib/base/plural";
import { nameInWords } from "@/lib/engine/model/built-ins";
import { listDeactivations } from "@/lib/features/directory/deactivation-list";
import type { DeactivationRow } from "@/lib/features/directory/deactivation-list";
import { fold } from "@/lib/features/views/refs";

const RESTORES = "Fix the directory first, or it may deactivate them again.";

function Taken({ roles, owned, keys }: DeactivationRow): ReactNode {
  if (roles.length + owned.length + keys === 0)
    return <span className="text-soft">They had no role</span>;
  return (
    <>
      {roles.some(({ unit }) => unit) ? (
        <Chips of={fold(roles, 4)} />
      ) : (
        <Names
          of={fold(
            roles.map(({ role }) => role),
            4,
          )}
        />
      )}
      {owned.length > 0 && (
        <p className="text-xs text-soft">
          Owner of <Names of={fold(owned, 3)} />
        </p>
      )}
      {keys > 0 && <p className="text-xs text-soft">{plural(keys, "API key")}</p>}
    </>
  );
}

function Status({ state, isEnabled }: DeactivationRow): ReactNode {
  if (state === "restored") return <Badge tone="good">Restored</Badge>;
  if (state === "confirmed") return <Badge>Confirmed</Badge>;
  return (
    <Badge tone={state === "flagged" ? "warn" : "neutral"}>
      {isEnabled ? "Active again" : "Disabled"}
    </Badge>
  );
}

function Actions({ user, state, revisions }: DeactivationRow): ReactNode {
  return (
    <span className="inline-flex gap-1.5">
      {state === "flagged" && (
        <DialogButton
          size="small"
          brief="Has left"
          label={`Confirm that ${nameInWords(user)} has left`}
          description="They are left out when you restore the others."
        >
          <ConfirmLeaversForm revisions={revisions} />
        </DialogButton>
      )}
      {state !== "restored" && (
        <DialogButton
          size="small"
          brief="Restore"
          label={`Restore ${nameInWords(user)}`}
          description={RESTORES}
        >
          <RestoreForm revisions={revisions} />
        </DialogButton>
      )}
    </span>
  );
}

export default async function Deactivations(props: ListProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:read-policy");
  const query = await queryOf(props);
  const mayEdit = may(caller, "rolebook:edit-policy");
  const { page, flagged } = await listDeactivations(caller, query);
  const everyone = plural(flagged.people, "person", "people");
  const actions = mayEdit && flagged.people > 0 && (
    <>
      <DialogButton
        icon={<Check />}
        label="All have left"
        title={`Confirm that ${plural(flagged.people, "person has", "people have")} left`}
        description="Nobody's access changes, and the warning goes."
      >
        <ConfirmLeaversForm revisions={flagged.revisions} />
      </DialogButton>
      <DialogButton
        look="primary"
        icon={<Undo2 />}
        label={`Restore ${everyone}`}
        description={RESTORES}
      >
        <RestoreForm revisions={flagged.revisions} />
      </DialogButton>
    </>
  );
  return (
    <Screen
      title="Deactivations"
      back={["Directory", "/directory"]}
      lead="People whom the directory switched off or deleted, and what they lost."
      actions={actions}
    >
      {flagged.people > 0 && (
        <Callout
          tone="warn"
          title={`The directory deactivated unusually many people: ${flagged.people.toLocaleString("en")}`}
        >
          <p>
            Switching them on again in the directory brings back only what their groups give. If
            this was a mistake, mark those who have really left, and restore the rest.
          </p>
        </Callout>
      )}
      <Card>
        {(page.rows.length > 0 || query.q) && (
          <Toolbar>
            <SearchBox label="Search people" />
            {flagged.people > 0 && (
              <Choices label="Show" param="show" choices={{ flagged: "Flagged", all: "All" }} />
            )}
            <OrderChoices />
          </Toolbar>
        )}
        <PagedTable
          page={page}
          isFiltered={Boolean(query.q)}
          filters={["q"]}
          empty={
            <Empty icon={UserRoundX} title="The directory has deactivated nobody">
              When it does, you can restore what they lost from here.
            </Empty>
          }
          keyOf={({ revision }) => revision}
          columns={[
            {
              header: "User",
              width: "w-1/4",
              cell: ({ user, at }) => (
                <>
                  <Name of={user} strong />
                  <p className="text-xs text-soft">
                    <Time at={at} />
                  </p>
                </>
              ),
            },
            { header: "Lost", keepsHeader: true, cell: (row) => <Taken {...row} /> },
            { header: "Now", width: "w-36", cell: (row) => <Status {...row} /> },
            mayEdit && {
              header: "Actions",
              kind: "actions",
              width: "w-48",
              cell: (row) => <Actions {...row} />,
            },
          ]}
        />
      </Card>
    </Screen>
  );
}
