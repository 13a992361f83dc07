import { and, eq, or } from "drizzle-orm";
import { among } from "@/db/bulk";
import { accessRequests } from "@/db/schema/approvals";
import type { Outcome } from "@/lib/engine/changes/apply";
import { leaverIn } from "@/lib/engine/model/facts";
import type { WriteTransaction } from "@/lib/store/store";

/** So that a leaver who comes back finds no request that could still be approved. */
export async function lapseRequests(
  { tx }: WriteTransaction,
  { effects, at }: Outcome,
): Promise<void> {
  const users = effects.flatMap((effect) => leaverIn(effect) ?? []);
  const roles = effects.flatMap(({ kind, before, after }) =>
    kind === "role" && before && !after ? before.id : [],
  );
  if (users.length + roles.length === 0) return;
  await tx
    .update(accessRequests)
    .set({ state: "lapsed", deciderName: null, decidedAt: new Date(at) })
    .where(
      and(
        eq(accessRequests.state, "waiting"),
        or(among(accessRequests.user, users), among(accessRequests.role, roles)),
      ),
    );
}
