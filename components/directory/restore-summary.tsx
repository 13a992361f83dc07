import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import type { RestorePreview } from "@/lib/features/directory/restore";
import type { Obstacle } from "@/lib/features/directory/restore-plan";
import { ChangeSummary } from "../forms/change-summary";
import { Names } from "../policy/names";
import { Callout } from "../ui/callout";

const OBSTACLES: Record<Obstacle, string> = {
  "deactivated-again": "The directory has deactivated them again since. Restore that one first.",
  "disabled-since": "An administrator has disabled them since.",
  "another-person": "The directory has since given the account to someone else.",
};

export function RestoreSummary({ preview }: { preview: RestorePreview }): ReactNode {
  const { people, assignments, owned, keys, withheld, leftOut, problems } = preview;
  return (
    <div className="space-y-2">
      {problems.total > 0 && (
        <Callout tone="bad" title="A rule forbids this now">
          {problems.items.map(({ message }) => (
            <p key={message}>{message}</p>
          ))}
          <p>Resolve the conflict, or confirm that they have left and restore the others.</p>
        </Callout>
      )}
      {people > 0 && (
        <ul className="list-disc space-y-1 pl-5">
          <li>
            {plural(people, "person gets", "people get")} back {plural(assignments, "assignment")},
            with their periods and restrictions.
          </li>
          {owned.total > 0 && (
            <li>
              The owners of <Names of={owned} /> are back.
            </li>
          )}
          {keys.items.map(({ application, hint }) => (
            <li key={hint}>
              The key of <bdi className="font-medium">{application}</bdi> ending in {hint} is no
              longer revoked.
            </li>
          ))}
          {keys.total > keys.items.length && (
            <li>
              {plural(keys.total - keys.items.length, "more key is", "more keys are")} no longer
              revoked.
            </li>
          )}
          <li>Their review duties and waiting requests go on.</li>
        </ul>
      )}
      {people > 0 && <ChangeSummary preview={preview} />}
      {withheld > 0 && (
        <Callout
          tone="warn"
          title={`${plural(withheld, "role")} that groups give would be withheld, for a rule or a restriction`}
        />
      )}
      {leftOut.map(({ obstacle, people: them }) => (
        <Callout
          key={obstacle}
          tone="warn"
          title={`${plural(them.total, "person is", "people are")} left out`}
        >
          <p>
            <Names of={them} />. {OBSTACLES[obstacle]}
          </p>
        </Callout>
      ))}
    </div>
  );
}
