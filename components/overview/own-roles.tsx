import type { ReactNode } from "react";
import type { AssignmentView } from "@/lib/features/policy/users";
import { HeldAt } from "../policy/held-at";
import { Name } from "../policy/name";
import { AssignmentTerms } from "../forms/assignment-terms";
import { buttonClass } from "../ui/button-class";
import { Card } from "../ui/card";
import { Link } from "../ui/link";

const MAX_LISTED = 6;

export function OwnRoles({ assignments }: { assignments: readonly AssignmentView[] }): ReactNode {
  const live = assignments.filter(({ state }) => state !== "ended");
  const more = live.length - MAX_LISTED;
  return (
    <Card
      title="Your roles"
      actions={
        <Link href="/my-access" className={buttonClass({ look: "quiet", size: "small" })}>
          See what they allow
        </Link>
      }
    >
      <ul className="divide-y">
        {live.length === 0 && (
          <li className="px-4 py-3 text-soft">You have no role yet. You can ask for one.</li>
        )}
        {live.slice(0, MAX_LISTED).map((assignment) => (
          <li key={`${assignment.role.id} ${assignment.unit?.id}`} className="px-4 py-3">
            <p>
              <Name of={assignment.role} strong />
              <HeldAt unit={assignment.unit} />
            </p>
            <AssignmentTerms assignment={assignment} />
          </li>
        ))}
        {more > 0 && (
          <li className="px-4 py-3">
            <Link href="/my-access" className="text-link">
              {more.toLocaleString("en")} more
            </Link>
          </li>
        )}
      </ul>
    </Card>
  );
}
