import type { ReactNode } from "react";
import { may } from "@/lib/adapters/console/caller";
import type { Id } from "@/lib/engine/model/types";
import { listEntries } from "@/lib/features/audit/trail/entry-view";
import type { Query } from "@/lib/features/views/paging";
import type { Caller } from "@/lib/store/caller";
import { Card } from "../ui/card";
import { Link } from "../ui/link";
import { Choices } from "../ui/query-controls";
import { Entries } from "./entries";

interface WithHistoryProps {
  readonly caller: Caller;
  readonly subject: Id;
  readonly query: Query;
  readonly children: ReactNode;
}

/** A detail page with two tabs: the current state, and the trail entries that mention it. */
export async function WithHistory({
  caller,
  subject,
  query,
  children,
}: WithHistoryProps): Promise<ReactNode> {
  if (!may(caller, "rolebook:read-trail")) return children;
  return (
    <>
      <div className="flex">
        <Choices
          label="Show"
          param="view"
          choices={{ details: "Details", history: "History" }}
          clears={["q", "tab"]}
        />
      </div>
      {query.view === "history" ? (
        <Card
          {...(caller.policy.units.find(subject) && {
            title: "History",
            hint: "Changes to this unit, to those directly below it, and to the assignments held here.",
            actions: (
              <Link href={`/trail?unit=${subject}`} className="text-link">
                All that concerns it
              </Link>
            ),
          })}
        >
          <Entries page={await listEntries(caller.store.db, { subjects: [subject] }, query)} />
        </Card>
      ) : (
        children
      )}
    </>
  );
}
