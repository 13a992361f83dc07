import { eq } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { assignments } from "@/db/schema/policy";
import type { Source } from "@/db/schema/policy";
import { assignmentKey } from "@/lib/engine/facts/keys";
import type { Id } from "@/lib/engine/model/types";
import { givenByGroups } from "./group-assignments";

const LABELS: Record<Source, string | null> = {
  direct: null,
  import: "Imported",
  request: "Requested",
  owner: "From its owner",
  // This label is used only once no group gives the role, and then someone has made the assignment
  // direct.
  directory: null,
  restore: "Restored",
};

/**
 * Where each of the user's assignments came from, by `assignmentKey`. Those that an administrator
 * gave by hand have no label.
 */
export async function sourceLabelsOf(db: Queries, user: Id): Promise<Map<string, string | null>> {
  const fromGroups = await givenByGroups(db, { users: [user] });
  const rows = await db.select().from(assignments).where(eq(assignments.user, user));
  return new Map(
    rows.map((row) => [
      assignmentKey(row),
      fromGroups.has(assignmentKey(row)) ? "From a group" : LABELS[row.source],
    ]),
  );
}
