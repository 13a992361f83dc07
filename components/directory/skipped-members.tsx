import type { ReactNode } from "react";
import type { SkippedMember } from "@/lib/features/directory/groups";
import type { SkippedRow } from "@/lib/features/directory/skipped-members";
import type { Page } from "@/lib/features/views/paging";
import { Card } from "../ui/card";
import { PagedTable } from "../ui/table";
import { Time } from "../ui/time";

const CAUSES: Record<SkippedMember["cause"], string> = {
  group: "A group inside a group. Its members get nothing through it, so map it to the role too.",
  deleted: "The directory has deleted this person.",
  service: "A service account, which no group can give a role.",
  unknown: "Nobody here has this id. Provision the person, and send the group again.",
};

export function SkippedMembers({ page }: { page: Page<SkippedRow> }): ReactNode {
  if (page.rows.length === 0) return null;
  return (
    <Card
      title="Skipped members"
      hint="These did not join. Each is listed until the directory removes it from the group."
    >
      <PagedTable
        page={page}
        param="skipped"
        isFiltered={false}
        empty={null}
        keyOf={({ member }) => `${member.group} ${member.value}`}
        columns={[
          {
            header: "Member",
            width: "w-1/5",
            cell: ({ member: { name, value } }) => (
              <bdi className="font-medium wrap-anywhere">
                {name ?? (value ? `Id ${value}` : "No id")}
              </bdi>
            ),
          },
          {
            header: "Group",
            width: "w-1/5",
            keepsHeader: true,
            cell: ({ groupName }) => <bdi>{groupName}</bdi>,
          },
          {
            header: "Why",
            cell: ({ member }) => <span className="text-soft">{CAUSES[member.cause]}</span>,
          },
          {
            header: "Last sent",
            width: "w-52",
            keepsHeader: true,
            cell: ({ member }) => (
              <span className="text-soft">
                <Time at={member.sentAt} />
              </span>
            ),
          },
        ]}
      />
    </Card>
  );
}
