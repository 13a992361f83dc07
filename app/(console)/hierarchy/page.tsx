import type { ReactNode } from "react";
import { EditorScreen } from "@/components/draft/editor-screen";
import { NewRoleButton } from "@/components/forms/create-buttons";
import { HierarchyEditor } from "@/components/graph/hierarchy-editor";
import { pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { readDraft } from "@/lib/features/authoring/drafts/draft";
import { toId } from "@/lib/features/views/paging";

export default async function Hierarchy(props: ListProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:simulate");
  return (
    <EditorScreen
      title="Hierarchy"
      lead="A senior inherits all that its juniors below it allow. Drag from a senior to its new junior."
      draft={await readDraft(caller)}
      actions={<NewRoleButton />}
      fills
    >
      <HierarchyEditor initialRole={toId((await queryOf(props)).role) ?? null} />
    </EditorScreen>
  );
}
