import { inSlices } from "@/lib/base/event-loop";
import { labelOf } from "@/lib/engine/model/built-ins";
import { refuse } from "@/lib/engine/model/refusal";
import { eachInSteps } from "@/lib/engine/model/steps";
import type { Steps } from "@/lib/engine/model/steps";
import type { NamedKind, Ref } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { catalogueOf } from "@/lib/features/views/refs";
import type { Acting } from "@/lib/store/actor";
import { MAX_SEARCH_LENGTH, rankerFor, RANKS } from "./matching";
import type { Rank, Ranker } from "./matching";
import { searchScopeOf } from "./scope";
import type { Named, Source } from "./scope";

export interface Match {
  readonly ref: Ref;
  readonly href: string;
  readonly rank: Rank;
  /** What tells it from others of a like name. */
  readonly detail: string | null;
}

export interface SearchResults {
  /** Best first. */
  readonly matches: readonly Match[];
  /** The kinds that have more matches than are given. */
  readonly more: readonly NamedKind[];
}

/** The order of equally good matches. */
const KINDS: readonly NamedKind[] = ["user", "role", "transaction", "unit", "rule"];
const MAX_OF_A_KIND = 6;

interface Searched extends Named {
  readonly displayName?: string | null;
  readonly email?: string | null;
}

type Found = Pick<Match, "href" | "rank"> & { readonly item: Named };

/** The best matches, and one more if there is one. Equally good ones stay in order of name. */
function* bestIn(source: Source, rankOf: Ranker, byEmail: boolean): Steps<Found[]> {
  const best: Found[] = [];
  yield* eachInSteps(source.items, (item: Searched) => {
    const email = byEmail ? item.email : null;
    const rank = rankOf(labelOf(item.name), item.displayName, email, best[MAX_OF_A_KIND]?.rank);
    if (rank === null) return;
    const href = source.hrefOf(item);
    if (href === null) return;
    best.splice(best.findLastIndex((other) => other.rank <= rank) + 1, 0, { item, href, rank });
    best.length = Math.min(best.length, MAX_OF_A_KIND + 1);
  });
  return best;
}

function detailOf(policy: Policy, { kind, id }: Ref): string | null {
  if (kind === "unit") return policy.units.refOrNull(policy.units.get(id).parent)?.name ?? null;
  if (kind !== "user") return policy[`${kind}s`].get(id).description;
  const { enabled, service, title, email } = policy.users.get(id);
  const facts = [!enabled && "Disabled", service && "Service account", title, email];
  return facts.filter(Boolean).join(" · ") || null;
}

/** Searches the names that the caller may see. It reads the policy itself, so it is never stale. */
export async function searchEverything(acting: Acting, typed: string): Promise<SearchResults> {
  if (typed.length > MAX_SEARCH_LENGTH)
    refuse("invalid", `A search has at most ${MAX_SEARCH_LENGTH} characters.`);
  const matches: Match[] = [];
  const more: NamedKind[] = [];
  const rankOf = rankerFor(typed);
  if (!rankOf) return { matches, more };

  const { policy } = acting;
  const { sources, readsPolicy } = searchScopeOf(acting);
  for (const kind of KINDS) {
    const best = await inSlices(bestIn(sources[kind], rankOf, readsPolicy));
    if (best.length > MAX_OF_A_KIND) more.push(kind);
    for (const { item, href, rank } of best.slice(0, MAX_OF_A_KIND)) {
      const ref = catalogueOf(policy, kind).ref(item.id);
      matches.push({ ref, href, rank, detail: readsPolicy ? detailOf(policy, ref) : null });
    }
  }
  // Two transactions may differ only in case.
  const orderOf = ({ ref, rank }: Match): number =>
    ref.name === typed.trim() ? RANKS.exact - 1 : rank;
  return { matches: matches.sort((a, b) => orderOf(a) - orderOf(b)), more };
}
