import { ClipboardCheck, Plus } from "lucide-react";
import type { ReactNode } from "react";
import { NewReviewForm } from "@/components/reviews/forms";
import { ProgressBar, ReviewState } from "@/components/reviews/progress-bar";
import { Screen } from "@/components/shell/screen";
import { Card, Empty } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { Link } from "@/components/ui/link";
import { PagedTable } from "@/components/ui/table";
import { may, pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { listReviews } from "@/lib/features/reviews/progress";
import { pageOf } from "@/lib/features/views/paging";

export default async function Reviews(props: ListProps): Promise<ReactNode> {
  const caller = await pageCaller();
  const seesAll = may(caller, "rolebook:read-reports");
  const reviews = (await listReviews(caller.store.db, seesAll ? undefined : caller.user.id)).filter(
    ({ review }) => seesAll || !review.closedAt,
  );
  const start = may(caller, "rolebook:run-reviews") && (
    <DialogButton
      look="primary"
      icon={<Plus />}
      label="Start a review"
      description="The review covers the assignments as they are now."
    >
      <NewReviewForm />
    </DialogButton>
  );
  return (
    <Screen
      title="Reviews"
      lead="Reviewers keep or revoke each assignment. A closed review is evidence."
      actions={start}
    >
      <Card>
        <PagedTable
          page={pageOf(reviews, (await queryOf(props)).page, (row) => row)}
          isFiltered={false}
          empty={
            <Empty
              icon={ClipboardCheck}
              title={seesAll ? "There has been no review yet" : "You have nothing to review"}
            >
              {seesAll && "An auditor starts one."}
            </Empty>
          }
          keyOf={({ review }) => review.id}
          columns={[
            {
              header: "Name",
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
              width: "w-60",
              cell: ({ review }) => <ReviewState review={review} at={caller.at} />,
            },
          ]}
        />
      </Card>
    </Screen>
  );
}
