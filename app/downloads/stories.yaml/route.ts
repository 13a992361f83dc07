import { download } from "@/lib/adapters/console/download";
import { writeStoryFile } from "@/lib/features/authoring/stories/file";
import { readStories, stepsIn } from "@/lib/features/authoring/stories/saved";

export function GET(): Promise<Response> {
  return download("rolebook:simulate", async ({ store, policy }) => {
    const stories = (await readStories(store.db)).map((story) => ({
      name: story.name,
      steps: stepsIn(policy, story),
    }));
    return { name: "stories", extension: "yaml", content: [writeStoryFile(stories)] };
  });
}
