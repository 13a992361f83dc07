import { ClipboardCheck, Plus } from "lucide-react";
import type { ReactNode } from "react";
import { NewReviewForm } from "@/components/reviews/new-review-form";
import { ProgressBar, ReviewState } from "@/components/reviews/progress-bar";
import { Screen } from "@/components/shell/screen";
import { Card, Empty, Toolbar } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { Link } from "@/components/ui/link";
import { Choices, SearchBox } from "@/components/ui/query-controls";
import { PagedTable } from "@/components/ui/table";
import { may, pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { listReviews } from "@/lib/features/reviews/progress";
import { reviewableSystems } from "@/lib/features/reviews/views/reviewable-systems";
import { pageOf, searchFor, sortedBy } from "@/lib/features/views/paging";
import { Schedules } from "./schedules";

export default async function Reviews(props: ListProps): Promise<ReactNode> {
  const caller = await pageCaller();
  const seesAll = may(caller, "rolebook:read-reports");
  const query = await queryOf(props);
  const all = await listReviews(caller.store.db, seesAll ? undefined : caller.user.id);
  const show = seesAll ? query.show : "open";
  const matches = searchFor(query.q);
  const found = all.filter(
    ({ review: { name, closedAt } }) => show !== (closedAt ? "open" : "closed") && matches(name),
  );
  const reviews = await sortedBy(found, query.sort ?? "started", {
    name: ({ review }) => review.name,
    due: ({ review }) => (review.closedAt ? null : -review.dueAt.getTime()),
  });
  const start = may(caller, "rolebook:run-reviews") && (
    <DialogButton
      look="primary"
      icon={<Plus />}
      label="Start a review"
      description="Reviewers are asked about the access as it is now."
    >
      <NewReviewForm systems={await reviewableSystems(caller)} />
    </DialogButton>
  );
  return (
    <Screen
      title="Reviews"
      lead="Reviewers confirm that people still need their access. A closed review is evidence."
      actions={start}
    >
      <Card>
        {seesAll && all.length > 0 && (
          <Toolbar>
            <SearchBox label="Search reviews" />
            <Choices
              label="Show"
              param="show"
              choices={{ all: "All", open: "Open", closed: "Closed" }}
            />
          </Toolbar>
        )}
        <PagedTable
          page={pageOf(reviews, query.page, (row) => row)}
          usualSort="started"
          isFiltered={seesAll && all.length > 0}
          filters={["q", "show"]}
          empty={
            <Empty
              icon={ClipboardCheck}
              title={seesAll ? "There has been no review yet" : "You have nothing to review"}
            >
              {seesAll
                ? "An auditor starts one, with Start a review."
                : "When you are named as a reviewer, it shows here and in your Inbox."}
            </Empty>
          }
          keyOf={({ review }) => review.id}
          columns={[
            {
              header: "Name",
              sort: "name",
              cell: ({ review: { id, name, scope } }) => (
                <>
                  <Link
                    href={`/reviews/${id}`}
                    className="font-medium hover:text-accent hover:underline"
                  >
                    {name}
                  </Link>
                  {seesAll && <p className="truncate text-xs text-soft">{scope}</p>}
                </>
              ),
            },
            {
              header: "Progress",
              width: "w-1/4",
              cell: (row) => (
                <div className="pt-1.5">
                  <ProgressBar {...row} />
                </div>
              ),
            },
            {
              header: "Status",
              sort: "due",
              width: "w-68",
              cell: ({ review }) => <ReviewState review={review} at={caller.at} />,
            },
          ]}
        />
      </Card>
      {seesAll && <Schedules caller={caller} />}
    </Screen>
  );
}
