import type { ReactNode } from "react";
import { InDraft } from "@/components/context/use-draft";
import { DraftBar } from "@/components/draft/draft-bar";
import { Screen } from "@/components/shell/screen";
import { Ask } from "@/components/simulator/ask";
import { StoryEditor } from "@/components/simulator/story-editor";
import { StoryList } from "@/components/simulator/story-list";
import { Choices } from "@/components/ui/query-controls";
import { pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { readDraft } from "@/lib/features/authoring/drafts/draft";
import { stateOf } from "@/lib/features/authoring/drafts/review-view";
import { readStories, runStory } from "@/lib/features/authoring/stories/saved";
import { toId } from "@/lib/features/views/paging";

export default async function Simulator(props: ListProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:simulate");
  const query = await queryOf(props);
  const draft = await readDraft(caller);
  const isOnDraft = query.on === "draft";
  const policy = isOnDraft ? draft.policy : caller.policy;
  const stories =
    query.tab === "stories"
      ? (await readStories(caller.store.db)).map((story) => runStory(policy, story, caller.at))
      : null;
  const story = stories?.find(({ id }) => id === toId(query.story));

  return (
    <InDraft state={isOnDraft ? stateOf(draft) : null}>
      <Screen
        title="Simulator"
        lead="Try things out. Nothing here changes the policy, or counts as done."
        actions={
          <>
            <Choices
              label="View"
              param="tab"
              choices={{ ask: "Ask", stories: "Stories" }}
              clears={["story"]}
            />
            {(isOnDraft || draft.position > 0) && (
              <Choices
                label="Simulate on"
                param="on"
                choices={{ live: "Live policy", draft: "My draft" }}
              />
            )}
          </>
        }
      >
        {stories ? (
          <div className="grid items-start gap-5 md:grid-cols-[20rem_minmax(0,1fr)]">
            <StoryList stories={stories} chosen={story?.id} />
            <StoryEditor
              key={JSON.stringify([story?.id, story?.version, story?.steps])}
              story={story}
            />
          </div>
        ) : (
          <Ask />
        )}
        <DraftBar />
      </Screen>
    </InDraft>
  );
}
