// Undoes deactivations that the directory made by mistake, as one previewed change.
import { and, eq, gt, isNull, notExists, or, sql } from "drizzle-orm";
import { alias } from "drizzle-orm/pg-core";
import { among } from "@/db/bulk";
import type { Queries } from "@/db/connection";
import { apiKeys } from "@/db/schema/applications";
import { accessRequests } from "@/db/schema/approvals";
import { deactivations, directoryUsers } from "@/db/schema/directory";
import { plural } from "@/lib/base/plural";
import { simulateChanges } from "@/lib/engine/changes/apply";
import { cleanText } from "@/lib/engine/model/names";
import { Refusal, refuse } from "@/lib/engine/model/refusal";
import type { Ref } from "@/lib/engine/model/types";
import { setKeysRevoked } from "@/lib/features/applications/revocation";
import { resumeDuties } from "@/lib/features/reviews/duties";
import { summarizeOutcome } from "@/lib/features/views/change-preview";
import type { ChangePreview } from "@/lib/features/views/change-preview";
import type { PolicyAt } from "@/lib/features/views/paging";
import { fold, refsOf, truncate } from "@/lib/features/views/refs";
import type { Truncated } from "@/lib/features/views/refs";
import { checkSeal, sealOf } from "@/lib/features/views/seal";
import { authorize } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import type { ChangeRequest } from "@/lib/store/commit";
import { propose } from "@/lib/store/hooks";
import { readInstallation } from "@/lib/store/installation";
import type { Store, WriteTransaction } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { namedIn } from "@/lib/store/trail-events";
import { planRestore } from "./restore-plan";
import type { Obstacle, RestorePlan } from "./restore-plan";
import { commitPlan } from "./sync-groups";

const needs = "rolebook:edit-policy";

export interface RestorePreview extends ChangePreview {
  readonly people: number;
  readonly assignments: number;
  /** The roles that get their owners back. */
  readonly owned: Truncated<Ref>;
  readonly keys: Truncated<{ readonly application: string; readonly hint: string }>;
  readonly withheld: number;
  readonly leftOut: readonly { readonly obstacle: Obstacle; readonly people: Truncated<Ref> }[];
  readonly seal: string;
}

const peopleIn = ({ restored }: RestorePlan): number[] => [
  ...new Set(restored.map(({ user }) => user)),
];

function sealOfPlan({ changes, restored, keys }: RestorePlan): string {
  return sealOf([
    changes,
    restored.map(({ revision, state }) => [revision, state]),
    keys.map(({ id }) => id),
  ]);
}

export async function previewRestore(
  db: Queries,
  snapshot: PolicyAt & { readonly revision: number },
  revisions: readonly number[],
): Promise<RestorePreview> {
  const { policy, at } = snapshot;
  const plan = await planRestore(db, snapshot, revisions);
  const outcome = simulateChanges(policy, plan.changes, { name: "" }, at);
  const owned = outcome.effects.flatMap(({ kind, after }) =>
    kind === "role" && after ? after.id : [],
  );
  const leftOut = [...new Set(plan.leftOut.values())].map((obstacle) => {
    const users = [...plan.leftOut].flatMap(([user, why]) => (why === obstacle ? user : []));
    return { obstacle, people: fold(refsOf(policy, "user", users), 5) };
  });
  return {
    ...(await summarizeOutcome({ ...outcome, waits: (await readInstallation(db)).fourEyes })),
    people: peopleIn(plan).length,
    assignments: outcome.effects.filter(({ kind, after }) => kind === "assignment" && after).length,
    owned: fold(refsOf(policy, "role", owned), 5),
    keys: truncate(
      plan.keys.map(({ application, hint }) => ({
        application: policy.users.get(application).name,
        hint,
      })),
      10,
    ),
    withheld: plan.withheld.length,
    leftOut,
    seal: sealOfPlan(plan),
  };
}

async function sealedPlan(
  write: WriteTransaction,
  revisions: readonly number[],
  seal: string,
): Promise<RestorePlan> {
  const plan = await planRestore(write.tx, write, revisions);
  checkSeal(sealOfPlan(plan), seal);
  return plan.restored.length > 0 ? plan : refuse("stale", "There is nobody left to restore.");
}

async function reopenRequests({ tx, at }: WriteTransaction, ids: readonly number[]): Promise<void> {
  const other = alias(accessRequests, "other");
  const askedAgain = tx
    .select()
    .from(other)
    .where(
      and(
        eq(other.user, accessRequests.user),
        eq(other.role, accessRequests.role),
        sql`${other.unit} is not distinct from ${accessRequests.unit}`,
        gt(other.id, accessRequests.id),
      ),
    );
  await tx
    .update(accessRequests)
    .set({ state: "waiting", decidedAt: null })
    .where(
      and(
        among(accessRequests.id, ids),
        eq(accessRequests.state, "lapsed"),
        or(isNull(accessRequests.until), gt(accessRequests.until, new Date(at))),
        sql`${accessRequests.role} in (select id from roles)`,
        sql`(${accessRequests.unit} is null or ${accessRequests.unit} in (select id from units))`,
        notExists(askedAgain),
      ),
    );
}

/** Refuses if the impact has changed since the preview with this seal. */
export async function applyRestore(
  write: WriteTransaction,
  authority: Omit<ChangeRequest, "changes">,
  revisions: readonly number[],
  seal: string,
): Promise<void> {
  const { tx } = write;
  const { actor } = authority;
  const plan = await sealedPlan(write, revisions, seal);
  const people = peopleIn(plan);
  const restored = plan.restored.map(({ revision }) => revision);
  await appendEvent(write, actor, {
    kind: "directory-restored",
    users: people.map((id) => namedIn(write.policy.users, id)),
  });
  const { after, revision } = await commitPlan(write, { ...authority, source: "restore" }, plan);
  await tx
    .update(deactivations)
    .set({ state: "restored" })
    .where(among(deactivations.revision, restored));
  // Groups give roles only to active users. Marking them active also lets the directory deactivate
  // them again.
  await tx
    .update(directoryUsers)
    .set({ active: true })
    .where(and(among(directoryUsers.user, people), eq(directoryUsers.deleted, false)));
  await setKeysRevoked(
    write,
    actor,
    among(
      apiKeys.id,
      plan.keys.map(({ id }) => id),
    ),
    false,
  );
  await reopenRequests(
    write,
    plan.restored.flatMap(({ taken }) => taken.requests),
  );
  await resumeDuties({ ...write, policy: after, revision }, restored);
}

/** Under four eyes it becomes a proposal, whose number is returned. */
export function restoreDeactivated(
  store: Store,
  actor: Actor,
  {
    revisions,
    seal,
    reason: typed,
  }: { revisions: readonly number[]; seal: string; reason: string },
): Promise<number | null> {
  return store.write(actor, async (write) => {
    authorize(write.policy, actor, needs, write.at);
    const reason = cleanText(typed, "reason");
    if (!(await readInstallation(write.tx)).fourEyes) {
      await applyRestore(
        write,
        { actor, reason: reason ?? "Restored after a deactivation" },
        revisions,
        seal,
      );
      return null;
    }
    const plan = await sealedPlan(write, revisions, seal);
    const { problems } = simulateChanges(write.policy, plan.changes, { name: "" }, write.at);
    if (problems.length > 0) throw new Refusal(problems);
    const summary = `Restore ${plural(peopleIn(plan).length, "person", "people")} whom the directory deactivated`;
    const proposed = {
      kind: "restore",
      revisions: plan.restored.map(({ revision }) => revision),
    } as const;
    return propose(write, actor, proposed, { summary, reason, needs });
  });
}
