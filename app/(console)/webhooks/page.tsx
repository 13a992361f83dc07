import { Plus, Webhook } from "lucide-react";
import type { ReactNode } from "react";
import { Screen } from "@/components/shell/screen";
import { Card, Empty } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { Link } from "@/components/ui/link";
import { Table } from "@/components/ui/table";
import { Time } from "@/components/ui/time";
import { EventFilter, StatusBadge } from "@/components/webhooks/status";
import { NewWebhookForm } from "@/components/webhooks/webhook-forms";
import { may, pageCaller } from "@/lib/adapters/console/caller";
import { eventFamilies } from "@/lib/features/events/filter";
import { listWebhooks } from "@/lib/features/webhooks/views";
import type { WebhookView } from "@/lib/features/webhooks/views";

function Receiver({ id, origin, description }: WebhookView): ReactNode {
  return (
    <>
      <Link href={`/webhooks/${id}`} className="font-medium wrap-anywhere hover:underline">
        {origin}
      </Link>
      <p className="line-clamp-2 text-xs text-soft">{description ?? `Webhook ${id}`}</p>
    </>
  );
}

function Status({ status, lastAttempt }: WebhookView): ReactNode {
  return (
    <>
      <StatusBadge status={status} />
      {lastAttempt && (
        <p className="mt-0.5 text-xs text-soft">
          Last tried <Time at={lastAttempt.at} />
        </p>
      )}
    </>
  );
}

export default async function Webhooks(): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:read-trail");
  const webhooks = await listWebhooks(caller.store);
  return (
    <Screen
      title="Webhooks"
      lead="Programs that Rolebook tells what has happened. Each event is signed, and retried if it does not arrive."
      actions={
        may(caller, "rolebook:manage-settings") && (
          <DialogButton look="primary" icon={<Plus />} label="New webhook">
            <NewWebhookForm families={eventFamilies()} />
          </DialogButton>
        )
      }
    >
      <Card>
        {webhooks.length === 0 ? (
          <Empty icon={Webhook} title="No webhook yet">
            A webhook can feed security monitoring, or open a ticket when someone is given a role.
          </Empty>
        ) : (
          <Table
            rows={webhooks}
            keyOf={({ id }) => id}
            columns={[
              { header: "Receiver", cell: (webhook) => <Receiver {...webhook} /> },
              { header: "Events", cell: ({ events }) => <EventFilter events={events} most={3} /> },
              { header: "Status", cell: (webhook) => <Status {...webhook} /> },
              {
                header: "Waiting",
                kind: "number",
                width: "w-24",
                cell: ({ pending }) => pending.toLocaleString("en"),
              },
              {
                header: "Failed",
                kind: "number",
                width: "w-24",
                cell: ({ failed }) => failed.toLocaleString("en"),
              },
            ]}
          />
        )}
      </Card>
    </Screen>
  );
}
