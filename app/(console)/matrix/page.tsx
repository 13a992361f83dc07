import { Copy } from "lucide-react";
import type { ReactNode } from "react";
import { EditorScreen } from "@/components/draft/editor-screen";
import { CloneRoleForm } from "@/components/forms/role-forms";
import { MatrixEditor } from "@/components/matrix/matrix-editor";
import { DialogButton } from "@/components/ui/dialog";
import { pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { readDraft } from "@/lib/features/authoring/drafts/draft";
import { matrixFilterOf } from "@/lib/features/authoring/matrix/axes";

export default async function Matrix(props: ListProps): Promise<ReactNode> {
  const draft = await readDraft(await pageCaller("rolebook:simulate"));
  const filter = matrixFilterOf(draft.policy, await queryOf(props));
  const compared = filter.roles.map((id) => draft.policy.roles.ref(id));
  const clone = (
    <DialogButton icon={<Copy />} label="Clone a role">
      <CloneRoleForm original={compared[0]} />
    </DialogButton>
  );
  return (
    <EditorScreen
      title="Matrix"
      lead="Which role may perform which transaction: an action on data."
      draft={draft}
      actions={clone}
      fills
    >
      <MatrixEditor filter={filter} compared={compared} />
    </EditorScreen>
  );
}
