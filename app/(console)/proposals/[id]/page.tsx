import { Check, X } from "lucide-react";
import { notFound } from "next/navigation";
import type { ReactNode } from "react";
import { MappingSummary } from "@/components/directory/mapping-summary";
import { RestoreSummary } from "@/components/directory/restore-summary";
import {
  Changes,
  ClashList,
  People,
  Stories,
  Violations,
} from "@/components/draft/review-sections";
import { ApproveForm, DeclineForm, WithdrawProposal } from "@/components/proposals/controls";
import { Settlement, StateBadge } from "@/components/requests/state";
import { Screen } from "@/components/shell/screen";
import { Callout } from "@/components/ui/callout";
import { Card, Columns, Facts } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { Link } from "@/components/ui/link";
import { may, pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { DetailProps } from "@/lib/adapters/console/page-props";
import { isRefusal } from "@/lib/engine/model/refusal";
import { instantInWords } from "@/lib/engine/model/words";
import {
  findProposal,
  reviewProposal,
  whyCannotDecide,
  whyOrphaned,
} from "@/lib/features/approvals/proposals";
import type { Proposal } from "@/lib/features/approvals/proposals";
import { NOT_UNDERSTOOD, parseProposed } from "@/lib/features/approvals/proposed";
import { viewReview } from "@/lib/features/authoring/drafts/review-view";
import { previewMapping } from "@/lib/features/directory/mappings";
import { previewRestore } from "@/lib/features/directory/restore";
import { toId } from "@/lib/features/views/paging";
import type { Query } from "@/lib/features/views/paging";
import type { Caller } from "@/lib/store/caller";
import { Appointees } from "./appointees";

interface PolicyContext {
  readonly body: ReactNode;
  readonly seal?: string;
  /** Why it can only be declined. */
  readonly obstacle?: string;
}

async function examine(caller: Caller, held: Proposal, query: Query): Promise<PolicyContext> {
  const { summary } = held;
  const plain = (detail: ReactNode): ReactNode => (
    <Card title={summary}>
      <div className="p-4">{detail}</div>
    </Card>
  );
  if (held.state !== "waiting")
    return {
      body: plain(
        <p className="text-soft">
          {held.state === "approved" ? (
            <Link href={`/trail?to=${held.decidedAt?.toISOString()}`} className="text-link">
              See what it changed, in the trail
            </Link>
          ) : (
            "It changed nothing."
          )}
        </p>,
      ),
    };
  const proposed = parseProposed(held.proposed);
  if (!proposed) return { body: plain(NOT_UNDERSTOOD), obstacle: NOT_UNDERSTOOD };
  if (proposed.kind === "restore") {
    const preview = await previewRestore(caller.store.db, caller, proposed.revisions);
    return {
      body: plain(<RestoreSummary preview={{ ...preview, waits: false }} />),
      seal: preview.seal,
      obstacle:
        preview.people === 0
          ? "There is nobody left to restore."
          : preview.problems.items[0]?.message,
    };
  }
  if (proposed.kind === "four-eyes-off")
    return { body: plain("Afterwards, any one administrator can widen access or weaken a rule.") };
  if (proposed.kind === "sessions-optional")
    return {
      body: plain(
        "Afterwards, this application can ask without a session, and every role that the user holds then counts.",
      ),
    };
  if (proposed.kind === "mapping") {
    const preview = await previewMapping(caller, proposed.group, proposed.role, true).catch(
      (error: unknown) => {
        if (isRefusal(error)) return error.message;
        throw error;
      },
    );
    return typeof preview === "string"
      ? { body: plain(preview), obstacle: preview }
      : {
          body: plain(<MappingSummary preview={{ ...preview, waits: false }} />),
          seal: preview.seal,
        };
  }

  const review = await reviewProposal(caller, held, proposed);
  const { draft, clashes, seal } = review;
  const view = viewReview(review, query);
  const obstacle =
    [...draft.broken.values()][0] ??
    (clashes.length > 0
      ? "It clashes with what was changed after it was proposed."
      : draft.outcome.problems[0]?.message) ??
    (draft.outcome.effects.length === 0 ? "The policy already says all of it." : undefined);
  const body = (
    <>
      {clashes.length > 0 && (
        <Card title="Changed since">
          <div className="p-4">
            <ClashList clashes={clashes} whose="The proposal" />
          </div>
        </Card>
      )}
      {review.notices.map((notice) => (
        <Callout key={notice} tone="warn" title={notice} />
      ))}
      <Violations view={view} side="made" />
      <Changes changes={view.changes} />
      <Appointees caller={caller} step={proposed.step} />
      <People {...view} isFiltered={Boolean(query.q)} />
      <Violations view={view} side="ended" />
      {review.stories.length > 0 && <Stories stories={review.stories} />}
    </>
  );
  return { body, seal, obstacle };
}

export default async function ProposalPage(props: DetailProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:read-policy");
  const { store, actor } = caller;
  const held = (await findProposal(store.db, toId((await props.params).id) ?? 0)) ?? notFound();
  const { id, state, proposerName } = held;
  const { body, seal = "", ...examined } = await examine(caller, held, await queryOf(props));
  const isWaiting = state === "waiting";
  const orphaned = await whyOrphaned(store.db, caller, held);
  const obstacle = orphaned ? `${orphaned}.` : examined.obstacle;
  const objection = await whyCannotDecide(store.db, caller, actor, id);
  const actions = (
    <>
      {held.proposers.includes(actor.user) && may(caller, "rolebook:edit-policy") && (
        <WithdrawProposal proposal={id} />
      )}
      {!objection && (
        <DialogButton icon={<X />} label="Decline" title={`Decline proposal ${id}`}>
          <DeclineForm proposal={id} />
        </DialogButton>
      )}
      {!objection && !obstacle && (
        <DialogButton
          look="primary"
          icon={<Check />}
          label="Approve"
          title={`Approve proposal ${id}`}
          description="All of it is applied at once, in both your names."
        >
          <ApproveForm proposal={id} seal={seal} />
        </DialogButton>
      )}
    </>
  );
  const facts = {
    "Proposed by": `${proposerName}, ${instantInWords(held.madeAt.getTime())}`,
    Reason: held.reason ? (
      <span className="whitespace-pre-line">{held.reason}</span>
    ) : (
      <span className="text-soft">None given</span>
    ),
    ...(!isWaiting && { Settled: <Settlement {...held} /> }),
  };
  return (
    <Screen
      title={`Proposal ${id}`}
      back={["Inbox", "/inbox?tab=proposals"]}
      badges={<StateBadge state={state} />}
      lead={isWaiting && "Judged on the policy as it is now."}
      actions={isWaiting && actions}
    >
      {isWaiting && objection && <Callout title={objection} />}
      {isWaiting && obstacle && (
        <Callout tone="bad" title="It can no longer be approved">
          {obstacle}
        </Callout>
      )}
      <Columns
        aside={
          <Card title="About">
            <Facts facts={facts} />
          </Card>
        }
      >
        {body}
      </Columns>
    </Screen>
  );
}
