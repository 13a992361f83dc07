import type { ReactNode } from "react";
import { may } from "@/lib/adapters/console/caller";
import type { Id } from "@/lib/engine/model/types";
import { earlierNamesakes } from "@/lib/features/audit/trail/deleted";
import { listEntries } from "@/lib/features/audit/trail/entry-view";
import type { Query } from "@/lib/features/views/paging";
import type { Caller } from "@/lib/store/caller";
import { Card } from "../ui/card";
import { Link } from "../ui/link";
import { Choices } from "../ui/query-controls";
import { Time } from "../ui/time";
import { Entries } from "./entries";

interface WithHistoryProps {
  readonly caller: Caller;
  readonly subject: Id;
  readonly query: Query;
  readonly children: ReactNode;
}

const KINDS = ["user", "role", "transaction", "rule", "unit"] as const;

async function History({
  caller: { store, policy },
  subject,
  query,
}: Omit<WithHistoryProps, "children">): Promise<ReactNode> {
  const kind = KINDS.find((each) => policy[`${each}s`].find(subject)) ?? "user";
  const earlier = await earlierNamesakes(store, policy[`${kind}s`].ref(subject));
  const [latest] = earlier;
  // An earlier user of the same name may have been another person.
  const ids = [subject, ...(kind === "user" ? [] : earlier.map(({ id }) => id))];
  return (
    <Card
      {...(kind === "unit" && {
        title: "History",
        hint: "Changes to this unit, to those directly below it, and to the assignments held here.",
        actions: (
          <Link href={`/trail?unit=${subject}`} className="text-link">
            All that concerns it
          </Link>
        ),
      })}
    >
      {latest && (
        <p className="border-b px-4 py-3 text-soft">
          A {kind} with this name was deleted on <Time at={latest.deletedAt} as="day" />.{" "}
          {kind === "user" ? (
            <Link href={`/trail?user=${latest.id}`} className="text-link">
              Open that user&apos;s history
            </Link>
          ) : (
            "Its history is included."
          )}
        </p>
      )}
      <Entries page={await listEntries(store.db, { subjects: [ids] }, query)} />
    </Card>
  );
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
        <History caller={caller} subject={subject} query={query} />
      ) : (
        children
      )}
    </>
  );
}
