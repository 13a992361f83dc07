import type { ReactNode } from "react";
import type { Draft } from "@/lib/drafts/draft";
import { stateOf } from "@/lib/views/draft";
import { Screen } from "../shell/screen";
import { DraftBar } from "./draft-bar";
import { InDraft } from "./use-draft";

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
      <Screen {...screen}>
        {children}
        <DraftBar />
      </Screen>
    </InDraft>
  );
}
