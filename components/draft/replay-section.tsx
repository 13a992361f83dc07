import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import type { Policy } from "@/lib/engine/state/policy";
import { REPLAY_DAYS } from "@/lib/features/decisions/replay";
import type { ChangedDecision, Replay } from "@/lib/features/decisions/replay";
import { Name } from "../policy/name";
import { Callout } from "../ui/callout";
import { Card } from "../ui/card";

const MAX_LISTED = 6;

export function ReplaySection({ replay, live }: { replay: Replay; live: Policy }): ReactNode {
  const { hasHistory, isPartial, denied, allowed } = replay;
  const side = (verb: "denied" | "allowed", turned: readonly ChangedDecision[]): ReactNode => {
    const requests = plural(
      turned.reduce((sum, each) => sum + each.requests, 0),
      "request",
    );
    const people = plural(new Set(turned.map(({ user }) => user)).size, "person", "people");
    return (
      turned.length > 0 && (
        <Callout
          tone={verb === "denied" ? "warn" : "accent"}
          title={`This would have ${verb} ${isPartial ? "at least " : ""}${requests} by ${people}`}
        >
          <ul>
            {turned.slice(0, MAX_LISTED).map((each) => (
              <li key={`${each.user} ${each.transaction}`}>
                <Name of={live.users.ref(each.user)} inline />:{" "}
                <Name of={live.transactions.ref(each.transaction)} inline />,{" "}
                {plural(each.requests, "time")}
              </li>
            ))}
            {turned.length > MAX_LISTED && <li>… and {turned.length - MAX_LISTED} more.</li>}
          </ul>
        </Callout>
      )
    );
  };
  const hint = !hasHistory
    ? `No application has asked anything in the last ${REPLAY_DAYS} days, so there is nothing to replay.`
    : denied.length + allowed.length === 0
      ? `None of the ${isPartial ? "commonest " : ""}requests of the last ${REPLAY_DAYS} days would have had another answer.`
      : `Those of the last ${REPLAY_DAYS} days, asked again.`;
  return (
    <Card title="Real requests" hint={hint}>
      {denied.length + allowed.length > 0 && (
        <div className="space-y-2 p-4">
          {side("denied", denied)}
          {side("allowed", allowed)}
        </div>
      )}
    </Card>
  );
}
