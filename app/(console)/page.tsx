import { Download } from "lucide-react";
import { redirect } from "next/navigation";
import type { ReactNode } from "react";
import { JoinButton } from "@/components/forms/create-buttons";
import { Findings } from "@/components/overview/findings";
import { FirstSteps } from "@/components/overview/first-steps";
import { Screen } from "@/components/shell/screen";
import { Entries } from "@/components/trail/entries";
import { buttonClass } from "@/components/ui/button-class";
import { Card } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { may, pageCaller } from "@/lib/adapters/console/caller";
import { countsOf, findingsOf } from "@/lib/adapters/console/overview";
import { listEntries } from "@/lib/features/audit/trail/entry-view";

export default async function Overview(): Promise<ReactNode> {
  const caller = await pageCaller();
  if (caller.actor.roles.length === 0) redirect("/choose-role");
  if (!may(caller, "rolebook:read-reports"))
    redirect(may(caller, "rolebook:read-unit") ? "/my-units" : "/my-access");
  const mayEdit = may(caller, "rolebook:edit-policy");
  const counts = countsOf(caller);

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
      {mayEdit && counts.roles === 0 && <FirstSteps />}
      <div className="grid grid-cols-2 gap-3 md:grid-cols-4 md:gap-5">
        {Object.entries(counts).map(([what, count]) => (
          <Link
            key={what}
            href={`/${what}`}
            className="rounded-xl border bg-surface px-4 py-3.5 shadow-card transition-colors hover:border-accent"
          >
            <span className="block text-soft capitalize">{what}</span>
            <span className="mt-1 block text-2xl font-semibold tracking-tight tabular-nums">
              {count.toLocaleString("en")}
            </span>
          </Link>
        ))}
      </div>
      <div className="grid items-start gap-5 md:grid-cols-2">
        <Findings findings={await findingsOf(caller)} />
        {may(caller, "rolebook:read-trail") && (
          <Card
            title="Recent changes"
            actions={
              <Link href="/trail" className={buttonClass({ look: "quiet", size: "small" })}>
                Open the audit log
              </Link>
            }
          >
            <Entries
              isBrief
              page={await listEntries(caller.store.db, { group: "changes" }, {}, 5)}
            />
          </Card>
        )}
      </div>
    </Screen>
  );
}
