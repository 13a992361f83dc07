import { KeyRound, Pencil, Trash2 } from "lucide-react";
import { notFound } from "next/navigation";
import type { ReactNode } from "react";
import { Screen } from "@/components/shell/screen";
import { Callout } from "@/components/ui/callout";
import { Card, Columns, Facts } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { Time } from "@/components/ui/time";
import { ConfirmDelete, PauseOrResume, SendTest } from "@/components/webhooks/controls";
import { Deliveries } from "@/components/webhooks/deliveries";
import { EventFilter, StatusBadge } from "@/components/webhooks/status";
import { EditWebhookForm, RotateSecretForm } from "@/components/webhooks/webhook-forms";
import { may, pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { DetailProps } from "@/lib/adapters/console/page-props";
import { plural } from "@/lib/base/plural";
import { eventFamilies } from "@/lib/features/events/filter";
import { toId } from "@/lib/features/views/paging";
import { OLD_SECRET_HOURS } from "@/lib/features/webhooks/limits";
import { listDeliveries, listWebhooks } from "@/lib/features/webhooks/views";
import type { WebhookView } from "@/lib/features/webhooks/views";

function Actions({ webhook }: { webhook: WebhookView }): ReactNode {
  const { id, isPaused, pending } = webhook;
  const lost =
    pending > 0
      ? `, and ${plural(pending, "waiting delivery is", "waiting deliveries are")} dropped`
      : "";
  return (
    <>
      <SendTest id={id} />
      <DialogButton icon={<Pencil />} label="Edit" title="Edit the webhook">
        <EditWebhookForm webhook={webhook} families={eventFamilies()} />
      </DialogButton>
      <PauseOrResume id={id} isPaused={isPaused} />
      <DialogButton
        icon={<KeyRound />}
        label="Rotate secret"
        description={`You get a new secret. For ${OLD_SECRET_HOURS} hours, each delivery is signed with the present one too.`}
      >
        <RotateSecretForm id={id} />
      </DialogButton>
      <DialogButton
        size="icon"
        icon={<Trash2 />}
        label="Delete this webhook"
        description={`Nothing more is sent to it${lost}. This can't be undone.`}
      >
        <ConfirmDelete id={id} />
      </DialogButton>
    </>
  );
}

function Trouble({ status, lastAttempt }: WebhookView): ReactNode {
  if (status === "no-key")
    return (
      <Callout tone="bad" title="This server lacks the key to this webhook's address or secret.">
        Events wait meanwhile. Add the key to ROLEBOOK_SECRET_KEY, or enter the address again and
        rotate the secret.
      </Callout>
    );
  if (status === "paused")
    return (
      <Callout
        tone="warn"
        title="Nothing is sent while it is paused. Events wait, and none is lost."
      />
    );
  return (
    status === "failing" && (
      <Callout tone="bad" title="The last attempt failed.">
        {lastAttempt?.words}
      </Callout>
    )
  );
}

function factsOf(webhook: WebhookView): Record<string, ReactNode> {
  const { id, events, isTrusted, createdAt, oldSecretUntil, pending, entriesBehind } = webhook;
  const behind = `, and ${plural(entriesBehind, "entry", "entries")} of the audit log to go through`;
  return {
    Events: <EventFilter events={events} />,
    Waiting: plural(pending, "delivery", "deliveries") + (entriesBehind > 0 ? behind : ""),
    Address: isTrusted ? "Set on the command line, so it may be private" : "Set in the console",
    ...(oldSecretUntil && { "The previous secret signs until": <Time at={oldSecretUntil} /> }),
    Added: (
      <>
        <Time at={createdAt} />, as webhook {id}
      </>
    ),
  };
}

export default async function WebhookPage(props: DetailProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:read-trail");
  const [webhook] = await listWebhooks(caller.store, toId((await props.params).id) ?? 0);
  if (!webhook) notFound();
  const query = await queryOf(props);
  const mayManage = may(caller, "rolebook:manage-settings");
  return (
    <Screen
      title={webhook.origin}
      back={["Webhooks", "/webhooks"]}
      badges={<StatusBadge status={webhook.status} />}
      lead={webhook.description}
      actions={mayManage && <Actions webhook={webhook} />}
    >
      <Trouble {...webhook} />
      <Columns
        aside={
          <Card title="About">
            <Facts facts={factsOf(webhook)} />
          </Card>
        }
      >
        <Deliveries
          webhook={webhook}
          page={await listDeliveries(caller, webhook.id, query)}
          isFiltered={query.state !== undefined}
          mayManage={mayManage}
        />
      </Columns>
    </Screen>
  );
}
