import type { ReactNode } from "react";
import type { WebhookStatus } from "@/lib/features/webhooks/views";
import { Badge } from "../ui/badge";
import type { Tone } from "../ui/badge";

const STATUSES: Record<WebhookStatus, readonly [Tone, string]> = {
  new: ["neutral", "Nothing sent"],
  working: ["good", "Working"],
  failing: ["bad", "Failing"],
  paused: ["warn", "Paused"],
  "no-key": ["bad", "Secret key missing"],
};

export function StatusBadge({ status }: { status: WebhookStatus }): ReactNode {
  const [tone, label] = STATUSES[status];
  return <Badge tone={tone}>{label}</Badge>;
}

export function EventFilter({
  events,
  most = Infinity,
}: {
  events: readonly string[];
  most?: number;
}): ReactNode {
  if (events.length === 0) return "All events";
  return (
    <span className="flex flex-wrap items-center gap-1">
      {events.slice(0, most).map((type) => (
        <Badge key={type}>{type}</Badge>
      ))}
      {events.length > most && (
        <span className="text-xs text-soft">and {events.length - most} more</span>
      )}
    </span>
  );
}
