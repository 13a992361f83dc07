import type { ReactNode } from "react";
import type { Remedy } from "@/lib/engine/model/refusal";
import { Failure } from "../policy/problems";
import { Button } from "../ui/button";
import { buttonClass } from "../ui/button-class";
import { Callout } from "../ui/callout";
import { Card } from "../ui/card";
import { Link } from "../ui/link";
import { ImportProblems } from "./import-problems";
import { ImportProgress } from "./import-progress";
import { Summary } from "./summary";
import type { ImportState } from "./use-import";

interface OutcomeProps {
  readonly importing: ImportState;
  readonly onChoose?: (remedy: Remedy) => void;
}

/** An import's preview, its button and its result. */
export function ImportOutcome({
  importing: { preview, apply },
  onChoose,
}: OutcomeProps): ReactNode {
  if (apply.data?.proposal) {
    return (
      <Callout tone="accent" role="status" title="Nothing has changed yet">
        <p>
          The import waits for a second administrator as{" "}
          <Link href={`/proposals/${apply.data.proposal}`} className="text-link">
            proposal {apply.data.proposal}
          </Link>
          .
        </p>
      </Callout>
    );
  }
  if (apply.data) {
    return (
      <Card
        title="Imported"
        actions={
          <Link href="/roles" className={buttonClass()}>
            See the roles
          </Link>
        }
      >
        <Summary summary={apply.data} />
      </Card>
    );
  }
  if (apply.isPending) return <ImportProgress key="apply" title="Importing, all as one change…" />;
  if (preview.isPending)
    return <ImportProgress key="preview" title="Reading the files and checking the rules…" />;
  if (!preview.isSuccess) return <Failure error={preview.error} />;
  const { summary } = preview.data;
  if (!summary.ok) return <ImportProblems problems={summary.problems} onChoose={onChoose} />;
  const { revision, effects, tally, waits } = summary.value;
  const removes = tally.some(({ removed }) => removed > 0);
  const button = (
    <Button
      look={removes ? "danger" : "primary"}
      disabled={effects === 0}
      onClick={() => apply.mutate({ ...preview.variables, revision })}
    >
      {waits ? "Send for approval" : removes ? "Import and remove" : "Import"}
    </Button>
  );
  return (
    <>
      <Failure error={apply.error} />
      <Card title="What would change" hint="Nothing has been changed yet." actions={button}>
        <Summary summary={summary.value} />
      </Card>
    </>
  );
}
