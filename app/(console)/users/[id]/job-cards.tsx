import type { ReactNode } from "react";
import { Name } from "@/components/policy/name";
import { NameList } from "@/components/policy/names";
import { Card, Facts } from "@/components/ui/card";
import type { User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { pageOf } from "@/lib/features/views/paging";
import type { Query } from "@/lib/features/views/paging";

interface JobCardsProps {
  readonly policy: Policy;
  readonly user: User;
  readonly query: Query;
}

/** Their place in the organisation. Whatever is not recorded is left out. */
export function JobCards({ policy, user, query }: JobCardsProps): ReactNode {
  const { title, department } = user;
  const manager = policy.users.refOrNull(user.manager);
  const reports = policy.users.sortedAmong(new Set(policy.usersByManager.of(user.id).keys()));
  const owned = policy.roles.sortedAmong(new Set(policy.rolesByOwner.of(user.id).keys()));
  return (
    <>
      {(title ?? department ?? manager) && (
        <Card title="Job">
          <Facts
            facts={{
              ...(title && { Title: title }),
              ...(department && { Department: department }),
              ...(manager && { Manager: <Name of={manager} /> }),
            }}
          />
        </Card>
      )}
      {owned.length > 0 && (
        <Card title="Roles they own">
          <NameList
            page={pageOf(owned, query.owned, ({ id }) => policy.roles.ref(id), 10)}
            param="owned"
            none="None"
          />
        </Card>
      )}
      {reports.length > 0 && (
        <Card title="Direct reports">
          <NameList
            page={pageOf(reports, query.reports, ({ id }) => policy.users.ref(id), 10)}
            param="reports"
            none="None"
          />
        </Card>
      )}
    </>
  );
}
