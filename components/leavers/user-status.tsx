import type { ReactNode } from "react";
import { hasLeft } from "@/lib/engine/model/types";
import type { Instant, User } from "@/lib/engine/model/types";
import { Badge } from "../ui/badge";
import { Time } from "../ui/time";

interface UserStatusProps {
  readonly user: Pick<User, "enabled" | "leavesAt">;
  readonly at: Instant;
}

/** "Disabled", "Leaves 9 Jan 2030" or "Left 9 Jan 2030". Nothing for anyone else. */
export function UserStatus({ user, at }: UserStatusProps): ReactNode {
  const isGone = hasLeft(user, at);
  if (!user.enabled && !isGone) return <Badge>Disabled</Badge>;
  if (user.leavesAt === null) return null;
  return (
    <Badge tone={isGone ? "neutral" : "warn"}>
      {isGone ? "Left" : "Leaves"} <Time at={user.leavesAt - 1} as="day" />
    </Badge>
  );
}
