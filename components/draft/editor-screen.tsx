import { FilePen } from "lucide-react";
import type { ReactNode } from "react";
import type { Draft } from "@/lib/features/authoring/drafts/draft";
import { stateOf } from "@/lib/features/authoring/drafts/review-view";
import { InDraft } from "../context/use-draft";
import { Screen } from "../shell/screen";
import { Badge } from "../ui/badge";
import { DraftBar } from "./draft-bar";

interface EditorScreenProps {
  readonly title: string;
  readonly lead: string;
  readonly draft: Draft;
  readonly fills?: boolean;
  readonly actions?: ReactNode;
  readonly children: ReactNode;
}

/** A page whose edits go to the draft. */
export function EditorScreen({ draft, children, ...screen }: EditorScreenProps): ReactNode {
  return (
    <InDraft state={stateOf(draft)}>
      <Screen
        {...screen}
        badges={
          <Badge tone="accent">
            <FilePen /> Edits go to your draft
          </Badge>
        }
      >
        {children}
        <DraftBar />
      </Screen>
    </InDraft>
  );
}
