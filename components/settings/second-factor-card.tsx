import type { ReactNode } from "react";
import { labelOf } from "@/lib/engine/model/built-ins";
import { factorsOf } from "@/lib/features/second-factor/factors";
import { requirementInWords } from "@/lib/features/second-factor/words";
import { may } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { readInstallation } from "@/lib/store/installation";
import { Name } from "../policy/name";
import { Badge } from "../ui/badge";
import { Card } from "../ui/card";
import { DialogButton } from "../ui/dialog";
import { Link } from "../ui/link";
import { MarkRoleForm, RequirementForm, UnmarkRoleForm } from "./factor-forms";

const ROW = "flex flex-wrap items-start gap-x-8 gap-y-3 p-4";
const TEXT = "min-w-0 flex-1 basis-72 space-y-1";

export async function SecondFactorCard({ caller }: { caller: Caller }): Promise<ReactNode> {
  const { store, policy, user } = caller;
  const { factorRequiredFor, markedRoles, fourEyes } = await readInstallation(store.db);
  const mayManage = may(caller, "rolebook:manage-settings");
  const lacksOwn = mayManage && (await factorsOf(store.db, user.id)).length === 0;
  const marked = markedRoles
    .filter((id) => policy.roles.find(id))
    .map((id) => policy.roles.ref(id));
  const isRequired = factorRequiredFor !== "nobody";
  return (
    <Card>
      <section aria-label="Second factor" className={ROW}>
        <div className={TEXT}>
          <h2 className="flex items-center gap-2 font-semibold">
            Second factor{" "}
            <Badge tone={isRequired ? "good" : "neutral"}>
              {isRequired ? "Required" : "Optional"}
            </Badge>
          </h2>
          <p className="max-w-xl text-soft">
            {isRequired
              ? `A passkey or an authenticator app is required of ${requirementInWords(factorRequiredFor)}.`
              : "People can add a passkey or an authenticator app to their account."}{" "}
            It is asked for after a password and after single sign-on alike.
          </p>
          {lacksOwn && (
            <p className="max-w-xl text-soft">
              Before you require one or mark a role,{" "}
              <Link href="/account" className="text-link underline">
                add your own
              </Link>
              .
            </p>
          )}
        </div>
        {mayManage && (
          <DialogButton
            label="Change who needs a second factor"
            brief="Change"
            title="Require a second factor"
            description={`People who have none must add one before their next page, even in an open session.${fourEyes ? " Requiring it of fewer people needs a second administrator." : ""}`}
          >
            <RequirementForm current={factorRequiredFor} />
          </DialogButton>
        )}
      </section>
      <section aria-label="Roles that ask again" className={ROW}>
        <div className={TEXT}>
          <h2 className="font-semibold">Roles that ask again</h2>
          <p className="max-w-xl text-soft">
            Activating a marked role in the console, or a senior of it, asks for a second factor
            each time.{marked.length === 0 && " No role is marked."}
          </p>
          <ul className="max-w-xl divide-y empty:hidden">
            {marked.map((role) => (
              <li key={role.id} className="flex items-center justify-between gap-3 py-1.5">
                <Name of={role} />
                {mayManage && (
                  <DialogButton
                    size="small"
                    look="quiet"
                    label={`Unmark ${labelOf(role.name)}`}
                    brief="Unmark"
                    description={fourEyes ? "This needs a second administrator." : undefined}
                  >
                    <UnmarkRoleForm role={role.id} />
                  </DialogButton>
                )}
              </li>
            ))}
          </ul>
        </div>
        {mayManage && (
          <DialogButton
            label="Mark a role"
            description="Everyone who has it active now, you too, must activate it again with their second factor."
          >
            <MarkRoleForm />
          </DialogButton>
        )}
      </section>
    </Card>
  );
}
