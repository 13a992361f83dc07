import { Send } from "lucide-react";
import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import type { Page } from "@/lib/features/views/paging";
import { DELIVERED_DAYS, FAILED_DAYS } from "@/lib/features/webhooks/limits";
import type { DeliveryView, WebhookView } from "@/lib/features/webhooks/views";
import { Badge } from "../ui/badge";
import { Card, Empty, Toolbar } from "../ui/card";
import { DialogButton } from "../ui/dialog";
import { Choices } from "../ui/query-controls";
import { PagedTable } from "../ui/table";
import { Time } from "../ui/time";
import { Redeliver, Refresh, RetryNow } from "./controls";

const STATES = { all: "All", pending: "Waiting", delivered: "Delivered", failed: "Failed" };

const CODE = "rounded-lg bg-wash p-3 font-mono text-xs whitespace-pre-wrap wrap-anywhere";

function StateBadge({ state, attempts }: DeliveryView): ReactNode {
  if (state === "delivered") return <Badge tone="good">Delivered</Badge>;
  if (state === "failed") return <Badge tone="bad">Failed</Badge>;
  return attempts.length > 0 ? <Badge tone="warn">To be retried</Badge> : <Badge>Waiting</Badge>;
}

function Details({ attempts, body }: DeliveryView): ReactNode {
  return (
    <div tabIndex={0} className="space-y-5 p-5">
      <section className="space-y-2">
        <h3 className="font-medium">{plural(attempts.length, "attempt")}</h3>
        <ol className="space-y-3">
          {attempts.map(({ at, ms, words, excerpt }) => (
            <li key={at} className="space-y-1">
              <p>{words}</p>
              <p className="text-xs text-soft">
                <Time at={at} /> · {ms.toLocaleString("en")} ms
              </p>
              {excerpt && <pre className={CODE}>{excerpt}</pre>}
            </li>
          ))}
        </ol>
      </section>
      <section className="space-y-2">
        <h3 className="font-medium">The event</h3>
        <pre className={CODE}>{body}</pre>
      </section>
    </div>
  );
}

function LastAttempt({ attempts: [last, ...earlier] }: DeliveryView): ReactNode {
  if (!last) return null;
  return (
    <>
      <p className="line-clamp-2">{last.words}</p>
      <p className="text-xs text-soft">
        <Time at={last.at} />
        {earlier.length > 0 && ` · ${plural(earlier.length + 1, "attempt")}`}
      </p>
    </>
  );
}

interface DeliveriesProps {
  readonly webhook: WebhookView;
  readonly page: Page<DeliveryView>;
  readonly isFiltered: boolean;
  readonly mayManage: boolean;
}

export function Deliveries({ webhook, page, isFiltered, mayManage }: DeliveriesProps): ReactNode {
  const { id, isPaused, pending, failed } = webhook;
  const actions = (delivery: DeliveryView): ReactNode => (
    <span className="inline-flex gap-1.5 max-md:flex-col">
      {mayManage && delivery.state !== "pending" && (
        <Redeliver id={id} delivery={delivery.id} type={delivery.type} />
      )}
      <DialogButton
        size="small"
        brief="Details"
        label={`Details of this ${delivery.type}`}
        title={delivery.type}
      >
        <Details {...delivery} />
      </DialogButton>
    </span>
  );
  return (
    <Card
      title="Deliveries"
      hint={`Successes are kept for up to ${DELIVERED_DAYS} days, and failures for ${FAILED_DAYS}.`}
      actions={
        <>
          {mayManage && !isPaused && pending + failed > 0 && <RetryNow id={id} />}
          <Refresh />
        </>
      }
    >
      <Toolbar>
        <Choices label="Status" param="state" choices={STATES} />
      </Toolbar>
      <PagedTable
        page={page}
        isFiltered={isFiltered}
        filters={["state"]}
        empty={
          <Empty icon={Send} title="Nothing has been sent">
            Each event that this webhook is for appears here, with every attempt to deliver it.
          </Empty>
        }
        keyOf={(delivery) => delivery.id}
        columns={[
          { header: "Event", cell: ({ type }) => <code className="font-medium">{type}</code> },
          { header: "Status", width: "w-32", cell: (delivery) => <StateBadge {...delivery} /> },
          {
            header: "Last attempt",
            width: "md:w-64",
            cell: (delivery) => <LastAttempt {...delivery} />,
          },
          { header: "Actions", kind: "actions", width: mayManage ? "w-44" : "w-24", cell: actions },
        ]}
      />
    </Card>
  );
}
