import { DAY } from "@/lib/engine/model/instants";
import type { Instant } from "@/lib/engine/model/types";
import { startReview } from "@/lib/features/reviews/start";
import type { Operator } from "@/lib/store/actor";
import { commitInTurn } from "@/lib/store/commit";
import type { Turn } from "@/lib/store/store";
import { saveStory } from "@/lib/features/authoring/stories/saved";
import { logSampleDay } from "./decisions";
import { SAMPLE_DAYS, sampleEpisodes } from "./organisation";
import { SAMPLE_STORIES } from "./stories";

const SAMPLE: Operator = { via: "sample", name: "Sample history" };

/**
 * Plays the sample's past weeks through the one door, with the clock set back. Every entry says that it is sample.
 * Returns the turn as it stands afterwards.
 */
export async function loadSample(start: Turn): Promise<Turn> {
  const now = start.at;
  const morning = (daysAgo: number): Instant => Math.floor(now / DAY - daysAgo) * DAY + 8 * 3_600_000;
  const episodes = sampleEpisodes(now);
  let turn = start;
  for (let daysAgo = SAMPLE_DAYS; daysAgo > 0; daysAgo--) {
    turn = { ...turn, at: morning(daysAgo) };
    for (const { reason, changes } of episodes.filter((episode) => episode.daysAgo === daysAgo)) {
      const { after, revision } = await commitInTurn(turn, { actor: SAMPLE, changes, reason });
      turn = { ...turn, policy: after, revision };
    }
    await logSampleDay(turn, SAMPLE_DAYS - daysAgo);
  }

  turn = { ...turn, at: now };
  for (const story of SAMPLE_STORIES) await saveStory(turn, SAMPLE, turn.policy, story);
  const due = new Date(now + 10 * DAY).toISOString().slice(0, 10);
  const scope = { roles: ["Buyer", "Teller"], users: ["noah.feldman", "priya.raman"] };
  await startReview(turn, SAMPLE, {
    name: "Sample quarterly review",
    due,
    ...scope,
    byOwners: true,
    reviewers: ["sample.auditor"],
  });
  return turn;
}
