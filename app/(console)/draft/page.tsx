import { FilePen } from "lucide-react";
import type { ReactNode } from "react";
import { InDraft } from "@/components/context/use-draft";
import { DraftBar } from "@/components/draft/draft-bar";
import { ReplaySection } from "@/components/draft/replay-section";
import { ApplyForm } from "@/components/draft/review-controls";
import {
  Changes,
  Clashes,
  People,
  Steps,
  Stories,
  Violations,
} from "@/components/draft/review-sections";
import { Screen } from "@/components/shell/screen";
import { buttonClass } from "@/components/ui/button-class";
import { Callout } from "@/components/ui/callout";
import { Card, Columns, Empty } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { may, pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { plural } from "@/lib/base/plural";
import { needsFourEyes } from "@/lib/features/approvals/propose";
import { reviewDraft } from "@/lib/features/authoring/drafts/review";
import type { Review } from "@/lib/features/authoring/drafts/review";
import { stateOf, viewReview } from "@/lib/features/authoring/drafts/review-view";
import { replayDecisions } from "@/lib/features/decisions/replay";
import type { Query } from "@/lib/features/views/paging";
import type { Caller } from "@/lib/store/caller";

const EDITORS = { Hierarchy: "/hierarchy", Matrix: "/matrix", "Rule editor": "/rule-editor" };

function obstacleTo(
  { draft: { outcome, broken }, clashes }: Review,
  caller: Caller,
): string | null {
  if (!may(caller, "rolebook:edit-policy"))
    return "Your active role may try changes out, but not apply them.";
  if (broken.size > 0) return "First drop the steps that are no longer possible.";
  if (clashes.length > 0) return "First resolve the clashes with later changes.";
  if (outcome.problems.length > 0)
    return `First resolve ${plural(outcome.problems.length, "violation")} of enforced rules.`;
  return outcome.effects.length === 0 ? "It changes nothing." : null;
}

async function Sections({
  review,
  caller,
  query,
}: {
  review: Review;
  caller: Caller;
  query: Query;
}): Promise<ReactNode> {
  const { draft, clashes } = review;
  const view = viewReview(review, query);
  return (
    <>
      {clashes.length > 0 && <Clashes clashes={clashes} revision={caller.revision} />}
      {clashes.length === 0 && draft.since < caller.revision && (
        <Callout
          tone="accent"
          title={`The policy has changed ${plural(caller.revision - draft.since, "time")} since this draft began. The impact shown is for the newest policy.`}
        />
      )}
      {review.notices.map((notice) => (
        <Callout key={notice} tone="warn" title={notice} />
      ))}
      <Violations view={view} side="made" mayResolve />
      <Columns
        aside={
          <>
            <Card title="Apply">
              <ApplyForm
                seal={review.seal}
                obstacle={obstacleTo(review, caller)}
                waits={await needsFourEyes(caller.store.db, draft.outcome)}
              />
            </Card>
            <Steps {...draft} />
          </>
        }
      >
        <Changes changes={view.changes} />
        <People {...view} isFiltered={Boolean(query.q)} />
        <ReplaySection
          replay={await replayDecisions(caller.store.db, draft.outcome)}
          live={caller.policy}
        />
        <Stories stories={review.stories} />
      </Columns>
      <Violations view={view} side="ended" />
    </>
  );
}

export default async function DraftReview(props: ListProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:simulate");
  const review = await reviewDraft(caller);
  const editors = Object.entries({
    ...EDITORS,
    ...(caller.policy.hasUnits && { Units: "/units?on=draft" }),
  }).map(([label, href]) => (
    <Link key={href} href={href} className={buttonClass()}>
      {label}
    </Link>
  ));
  return (
    <InDraft state={stateOf(review.draft)}>
      <Screen
        title="Draft"
        lead="What your edits would do. Only you see them until they are applied."
      >
        {review.draft.position > 0 ? (
          <Sections review={review} caller={caller} query={await queryOf(props)} />
        ) : (
          <Card>
            <Empty icon={FilePen} title="Your draft is empty" action={editors}>
              Edits that you make in these editors are collected here. Other pages save each edit at
              once.
            </Empty>
          </Card>
        )}
        {review.draft.steps.length > 0 && <DraftBar hasReviewLink={false} />}
      </Screen>
    </InDraft>
  );
}
