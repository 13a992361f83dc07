import { desc, eq } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { groups, skippedMembers } from "@/db/schema/directory";
import { pageOfQueried } from "@/lib/features/views/paging";
import type { Page } from "@/lib/features/views/paging";

export interface SkippedRow {
  readonly member: typeof skippedMembers.$inferSelect;
  readonly groupName: string;
}

/** The latest first. */
export function listSkippedMembers(
  db: Queries,
  page: string | undefined,
): Promise<Page<SkippedRow>> {
  return pageOfQueried(
    ({ limit, offset }) =>
      db
        .select({ member: skippedMembers, groupName: groups.name })
        .from(skippedMembers)
        .innerJoin(groups, eq(groups.id, skippedMembers.group))
        .orderBy(desc(skippedMembers.sentAt), groups.nameKey, skippedMembers.value)
        .limit(limit)
        .offset(offset),
    { page },
    10,
  );
}
