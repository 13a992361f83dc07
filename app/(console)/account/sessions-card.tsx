import { Monitor } from "lucide-react";
import type { ReactNode } from "react";
import { EndSessionsButton } from "@/components/second-factor/account-forms";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { Time } from "@/components/ui/time";
import { ownSessions } from "@/lib/features/identity/own-sessions";
import type { Caller } from "@/lib/store/caller";
import { Item } from "./item";

export async function SessionsCard({ caller }: { caller: Caller }): Promise<ReactNode> {
  const sessions = await ownSessions(caller);
  return (
    <Card
      title="Sessions"
      hint="If one is not yours, end it and change your password."
      actions={sessions.length > 1 && <EndSessionsButton label="End all others" />}
    >
      <ul className="divide-y">
        {sessions.map(({ handle, browser, startedAt, seenAt, isCurrent, awaitsFactor }) => {
          const name = browser ?? "Unknown browser";
          return (
            <Item
              key={handle}
              icon={Monitor}
              title={
                <>
                  {name}
                  {isCurrent && <Badge tone="accent">This session</Badge>}
                  {awaitsFactor && <Badge tone="warn">Has not given a second factor</Badge>}
                </>
              }
              action={!isCurrent && <EndSessionsButton handle={handle} label={`End: ${name}`} />}
            >
              Started <Time at={startedAt} /> · last used <Time at={seenAt} />
            </Item>
          );
        })}
      </ul>
    </Card>
  );
}
