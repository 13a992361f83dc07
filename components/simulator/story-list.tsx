import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import type { StoryRun } from "@/lib/features/authoring/stories/saved";
import { buttonClass } from "../ui/button-class";
import { Card } from "../ui/card";
import { SideList } from "../ui/side-list";

export function StoryList({
  stories,
  chosen,
}: {
  stories: readonly StoryRun[];
  chosen: number | undefined;
}): ReactNode {
  const download = stories.length > 0 && (
    <a
      href="/downloads/stories.yaml"
      download
      title="For `rolebook test`"
      className={buttonClass({ size: "small" })}
    >
      <Download /> Download
    </a>
  );
  const items = stories.map(({ id, name, steps, passes }) => ({
    id,
    name,
    detail: (
      <>
        {plural(steps.length, "step")} ·{" "}
        {passes ? (
          <span className="text-good">goes as expected</span>
        ) : (
          <span className="text-bad">fails</span>
        )}
      </>
    ),
  }));
  return (
    <Card title="Stories" actions={download}>
      <SideList param="story" chosen={chosen} create="New story" items={items} />
    </Card>
  );
}
