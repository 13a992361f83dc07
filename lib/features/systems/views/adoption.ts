// Adopting makes the policy give what people already have in a system. It only ever goes to a draft.
import { inSlices } from "@/lib/base/event-loop";
import { plural } from "@/lib/base/plural";
import { includingRoles } from "@/lib/engine/decisions/hierarchy";
import { withholds } from "@/lib/engine/decisions/limits";
import type { Change } from "@/lib/engine/model/changes";
import { addTo } from "@/lib/engine/model/grouping";
import { parseInstant } from "@/lib/engine/model/instants";
import { quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import { hasEnded, isActive } from "@/lib/engine/model/types";
import type { Id, Ref } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { addStep, readDraft, tryOnDraft } from "@/lib/features/authoring/drafts/draft";
import { foldProblems } from "@/lib/features/views/change-preview";
import type { ChangePreview } from "@/lib/features/views/change-preview";
import type { PolicyAt } from "@/lib/features/views/paging";
import { fold, refsOf, truncate } from "@/lib/features/views/refs";
import type { Truncated } from "@/lib/features/views/refs";
import { checkSeal, sealOf } from "@/lib/features/views/seal";
import type { Caller } from "@/lib/store/caller";
import { belongsIn, isBroken } from "../plan/links";
import { linksOf } from "../stored/systems";
import { changesFor, chooseRoles, newRoleNames } from "./adopting-roles";
import type { Choice, Fit, Wanted } from "./adopting-roles";
import { findingsWith } from "./finding-list";
import { MAX_DRAFTED } from "./limits";

export interface Adoption {
  readonly keys: readonly string[];
  readonly fit: Fit;
  /** ISO, or empty for no end. */
  readonly until: string;
}

export interface AdoptedRole {
  /** Only a name, if it is to be made. */
  readonly role: Ref | string;
  readonly people: Truncated<Ref>;
  readonly adopted: Truncated<Ref>;
  /** What at least one of them gains besides. */
  readonly extras: Truncated<Ref>;
}

export interface AdoptionPreview {
  readonly roles: Truncated<AdoptedRole>;
  readonly cautions: readonly string[];
  /** The rules that the draft would then break. */
  readonly problems: ChangePreview["problems"];
  readonly seal: string;
}

const SHOWN = 4;
const MAX_LISTED = 200;

async function wantedBy(
  caller: Caller,
  { policy, at }: PolicyAt,
  system: number,
  keys: readonly string[],
): Promise<Wanted[]> {
  const { all, ignored } = await findingsWith(caller, system, keys);
  const links = new Map((await linksOf(caller.store.db, system)).map((link) => [link.group, link]));
  const wanted = new Map<string, Wanted>();
  for (const { key, finding } of all) {
    const link = links.get(finding.group ?? "");
    const user = policy.users.find(finding.user?.id ?? 0);
    if (finding.kind !== "excess" || ignored.has(key) || !link || isBroken(policy, link)) continue;
    if (!user || !isActive(user, at) || belongsIn(policy, user, link, at)) continue;
    const { transaction, unit } = link;
    wanted.set(`${user.id} ${transaction} ${unit}`, { user: user.id, transaction, unit });
  }
  if (wanted.size === 0)
    refuse(
      "stale",
      "There is nothing left to adopt. The policy, or your draft, may give it already.",
    );
  if (wanted.size > MAX_DRAFTED)
    refuse("invalid", `Adopt at most ${plural(MAX_DRAFTED, "finding")} at a time, or mine roles.`);
  return [...wanted.values()];
}

/** The rules on roles that cover everyone else who has these transactions. */
function rulesOnRolesWith(policy: Policy, transaction: Id): Set<Id> {
  const roles = includingRoles(policy, policy.allocationsByTransaction.of(transaction).keys());
  return new Set([...roles].flatMap((role) => [...policy.rulesByMember.of(role).keys()]));
}

function cautionsAbout(
  { policy, at }: PolicyAt,
  after: Policy,
  choices: readonly Choice[],
): string[] {
  const restricted = choices.filter(({ user, transaction }) =>
    policy.assignmentsOf(user).some((held) => !hasEnded(held, at) && withholds(held, transaction)),
  );
  const denied = choices.filter(
    (each) => !belongsIn(after, after.users.get(each.user), { ...each, group: "" }, at),
  );
  const bypassed = [...newRoleNames(policy, choices)].flatMap(([transaction, role]) =>
    refsOf(policy, "rule", rulesOnRolesWith(policy, transaction)).map(
      (rule) =>
        `The rule ${quote(rule.name)} names another role with this access, and would not cover ${quote(role)}.`,
    ),
  );
  return [
    restricted.length > 0 &&
      `This gives back what a restriction withholds, in ${plural(restricted.length, "case")}.`,
    denied.length > 0 &&
      `${plural(denied.length, "finding")} would remain, because a rule still denies the transaction.`,
    ...bypassed.slice(0, SHOWN),
  ].filter((caution) => caution !== false);
}

function rolesAmong(policy: Policy, choices: readonly Choice[]): AdoptedRole[] {
  const made = newRoleNames(policy, choices);
  const byRole = new Map<Id | string, Choice[]>();
  for (const choice of choices) {
    const role = choice.role ?? String(made.get(choice.transaction));
    addTo(byRole, role, choice);
  }
  const listed = (kind: "user" | "transaction", ids: Id[]): Truncated<Ref> =>
    fold(refsOf(policy, kind, new Set(ids)), SHOWN, MAX_LISTED);
  const roles = [...byRole].map(([role, given]) => ({
    role: typeof role === "string" ? role : policy.roles.ref(role),
    people: listed(
      "user",
      given.map(({ user }) => user),
    ),
    adopted: listed(
      "transaction",
      given.map(({ transaction }) => transaction),
    ),
    extras: listed(
      "transaction",
      given.flatMap(({ extras }) => extras),
    ),
  }));
  // Those that give more come first, so that a long list can't hide them.
  return roles.sort((a, b) => b.extras.total - a.extras.total);
}

/** On top of the caller's draft, so that a role which an earlier adoption made is used again. */
async function plan(
  caller: Caller,
  system: number,
  { keys, fit, until }: Adoption,
): Promise<{ changes: Change[]; preview: AdoptionPreview }> {
  const end = until ? parseInstant(until, "end") : null;
  if (end !== null && end <= caller.at) refuse("invalid", "The end has already passed.");
  const draft = await readDraft(caller);
  const snapshot = { policy: draft.policy, at: caller.at };
  const wanted = await wantedBy(caller, snapshot, system, keys);
  const choices = await inSlices(chooseRoles(snapshot, wanted, fit));
  const changes = changesFor(draft.policy, choices, end);
  const { after, problems } = await tryOnDraft(caller, draft, changes);
  const preview = {
    roles: truncate(rolesAmong(draft.policy, choices), MAX_LISTED),
    cautions: cautionsAbout(snapshot, after, choices),
    problems: foldProblems(problems),
    seal: sealOf([changes, choices]),
  };
  return { changes, preview };
}

export async function previewAdoption(
  caller: Caller,
  system: number,
  adoption: Adoption,
): Promise<AdoptionPreview> {
  return (await plan(caller, system, adoption)).preview;
}

/** `seal` is that of the preview which was shown. */
export async function adopt(
  caller: Caller,
  system: number,
  adoption: Adoption,
  seal: string,
): Promise<void> {
  const { changes, preview } = await plan(caller, system, adoption);
  checkSeal(preview.seal, seal);
  await addStep(caller, () => changes);
}
