import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { Table } from "@/components/ui/table";
import type { Column } from "@/components/ui/table";
import { Time } from "@/components/ui/time";
import { plural } from "@/lib/base/plural";
import type { MailFailure, MailStatus } from "@/lib/features/mail/status";

export function Waiting({ digests, links, retrying }: MailStatus): ReactNode {
  return (
    <Card
      title="Waiting to be sent"
      actions={
        retrying > 0 && <Badge tone="warn">{plural(retrying, "message")} to try again</Badge>
      }
    >
      <div className="space-y-1 p-4">
        {links > 0 && <p>{plural(links, "invitation or reset", "invitations or resets")}</p>}
        {digests.since && (
          <p>
            {plural(digests.notices, "update")} for {plural(digests.people, "person", "people")},
            the oldest from <Time at={digests.since} />
          </p>
        )}
        {links === 0 && !digests.since && <p className="text-soft">Nothing is waiting.</p>}
      </div>
    </Card>
  );
}

const COLUMNS: Column<MailFailure>[] = [
  {
    header: "Message",
    width: "md:w-1/3",
    cell: ({ address, subject }) => (
      <>
        <span className="block font-medium wrap-anywhere">{address}</span>
        <span className="text-soft">{subject}</span>
      </>
    ),
  },
  { header: "Cause", cell: ({ cause }) => <span className="wrap-anywhere">{cause}</span> },
  {
    header: "Last attempt",
    width: "md:w-56",
    cell: ({ at, isFinal, attempts }) => (
      <>
        <span className="block">
          <Time at={at} />
        </span>
        <Badge tone={isFinal ? "bad" : "warn"}>
          {isFinal ? "Given up" : "Will retry"} after {plural(attempts, "attempt")}
        </Badge>
      </>
    ),
  },
];

export function Failures({ failures }: MailStatus): ReactNode {
  return (
    <Card title="Recent failures">
      {failures.length > 0 ? (
        <Table columns={COLUMNS} rows={failures} keyOf={({ id }) => id} />
      ) : (
        <p className="p-4 text-soft">None.</p>
      )}
    </Card>
  );
}
