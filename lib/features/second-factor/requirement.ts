// Who must have a second factor, and which roles ask for it again.
import type { Queries } from "@/db/connection";
import { FACTOR_REQUIREMENTS, installation } from "@/db/schema/sign-in";
import type { FactorRequirement } from "@/db/schema/sign-in";
import { ANYONE, labelOf, OWNER } from "@/lib/engine/model/built-ins";
import { cleanText, quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import type { Id } from "@/lib/engine/model/types";
import { authorize } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import { changeControls } from "@/lib/store/controls";
import { propose } from "@/lib/store/hooks";
import { readInstallation } from "@/lib/store/installation";
import type { Store, WriteTransaction } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { namedIn } from "@/lib/store/trail-events";
import { factorsOf } from "./factors";
import { requirementInWords } from "./words";

const needs = "rolebook:manage-settings";

/** So that at least one administrator is known to get past what they turn on. */
async function requireOwnFactor({ tx }: WriteTransaction, actor: Actor): Promise<void> {
  if ("user" in actor && (await factorsOf(tx, actor.user)).length === 0)
    refuse(
      "last-administrator",
      "Add a second factor to your own account first, so that this can't lock you out.",
    );
}

export async function storeRequirement(
  write: WriteTransaction,
  actor: Actor,
  requiredFor: FactorRequirement,
  reason: string | null = null,
): Promise<void> {
  const controls = await changeControls(write.tx, "factor", () =>
    write.tx.update(installation).set({ factorRequiredFor: requiredFor }),
  );
  const event = { kind: "settings-changed", variant: "factor-requirement", requiredFor } as const;
  await appendEvent(write, actor, event, { controls, reason });
}

/** Under four eyes a weaker requirement needs approval, so that returns a proposal's number. */
export function setRequirement(
  store: Store,
  actor: Actor,
  to: FactorRequirement,
  typedReason = "",
): Promise<number | null> {
  return store.write(actor, async (write) => {
    authorize(write.policy, actor, needs, write.at);
    const reason = cleanText(typedReason, "reason");
    const { factorRequiredFor: from, fourEyes } = await readInstallation(write.tx);
    if (from === to) return null;
    if (FACTOR_REQUIREMENTS.indexOf(to) > FACTOR_REQUIREMENTS.indexOf(from))
      await requireOwnFactor(write, actor);
    else if (fourEyes) {
      const summary = `Require a second factor of ${requirementInWords(to)}, instead of ${requirementInWords(from)}`;
      const proposed = { kind: "factor-requirement", from, to };
      return propose(write, actor, proposed, { summary, reason, needs });
    }
    await storeRequirement(write, actor, to, reason);
    return null;
  });
}

/** Why a proposal to weaken this requirement can only be declined, or null. */
export async function whyRequirementIsStale(
  db: Queries,
  from: FactorRequirement,
): Promise<string | null> {
  const isSame = (await readInstallation(db)).factorRequiredFor === from;
  return isSame ? null : "The requirement has changed since this was proposed.";
}

export async function storeMark(
  write: WriteTransaction,
  actor: Actor,
  role: Id,
  enabled: boolean,
  reason: string | null = null,
): Promise<void> {
  const others = (await readInstallation(write.tx)).markedRoles.filter((id) => id !== role);
  const controls = await changeControls(write.tx, "factor", () =>
    write.tx.update(installation).set({ markedRoles: enabled ? [...others, role] : others }),
  );
  if (controls.length === 0) return;
  await appendEvent(
    write,
    actor,
    {
      kind: "settings-changed",
      variant: "factor-role",
      role: namedIn(write.policy.roles, role),
      enabled,
    },
    { controls, reason },
  );
}

/** Under four eyes unmarking needs approval, so that returns a proposal's number. */
export function markRole(
  store: Store,
  actor: Actor,
  role: Id,
  isMarked: boolean,
  typedReason = "",
): Promise<number | null> {
  return store.write(actor, async (write) => {
    authorize(write.policy, actor, needs, write.at);
    const reason = cleanText(typedReason, "reason");
    const { name } = write.policy.roles.find(role) ?? refuse("not-found", "There is no such role.");
    const { markedRoles, fourEyes } = await readInstallation(write.tx);
    if (markedRoles.includes(role) === isMarked) return null;
    if (isMarked) {
      if (name === ANYONE || name === OWNER)
        refuse("invalid", `${quote(labelOf(name))} is never activated, so it can't be marked.`);
      await requireOwnFactor(write, actor);
    } else if (fourEyes) {
      const summary = `Stop asking for a second factor to activate ${labelOf(name)}`;
      const proposed = { kind: "factor-role-unmarked", role };
      return propose(write, actor, proposed, { summary, reason, needs });
    }
    await storeMark(write, actor, role, isMarked, reason);
    return null;
  });
}
