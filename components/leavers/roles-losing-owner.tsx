import type { ReactNode } from "react";
import type { RoleLosingOwner } from "@/lib/features/leavers/owners";
import type { Truncated } from "@/lib/features/views/refs";
import { Name } from "../policy/name";
import { Badge } from "../ui/badge";
import { Card } from "../ui/card";
import { Time } from "../ui/time";

const WORDS = { left: "Left", leaving: "Leaves", disabled: "Disabled" };

/** It shows nothing if there are none. */
export function RolesLosingOwner({ roles }: { roles: Truncated<RoleLosingOwner> }): ReactNode {
  const more = roles.total - roles.items.length;
  if (roles.total === 0) return null;
  return (
    <Card
      title="Roles that need a new owner"
      hint="Open the person to hand everything over, or the role to choose its owner."
    >
      <ul className="divide-y">
        {roles.items.map(({ role, owner, state, at }) => (
          <li key={role.id} className="flex flex-wrap items-center gap-x-3 gap-y-1 px-4 py-2.5">
            <div className="min-w-40 flex-1">
              <Name of={role} strong />
              <p className="text-xs text-soft">
                {typeof owner === "string" ? <bdi>{owner}</bdi> : <Name of={owner} />}
              </p>
            </div>
            <Badge tone={state === "leaving" ? "warn" : "bad"}>
              {WORDS[state]} {at !== null && <Time at={at - 1} as="day" />}
            </Badge>
          </li>
        ))}
        {more > 0 && (
          <li className="px-4 py-2.5 text-soft">
            {more.toLocaleString("en")} more follow as these get an owner.
          </li>
        )}
      </ul>
    </Card>
  );
}
