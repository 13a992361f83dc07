import type { ReactNode } from "react";
import { problemsOf } from "@/lib/adapters/console/result";
import type { Problem } from "@/lib/engine/model/refusal";
import type { Truncated } from "@/lib/features/views/refs";
import { Callout } from "../ui/callout";
import { Time } from "../ui/time";
import { FoldedItems } from "./folded-items";
import { HeldMembers } from "./held-members";
import { Name } from "./name";

function Cause({ message, violation }: Problem): ReactNode {
  if (!violation) return message;
  const { user, rule, atMost, scope, starts, exception } = violation;
  return (
    <>
      <p>
        <Name of={user} inline /> would break <Name of={rule} inline />
        {starts !== null && (
          <>
            {" "}
            from <Time at={starts} />
          </>
        )}
        , which allows at most {atMost} of these{scope === "same-unit" && " at the same unit"}
        {exception && " (their exception covers less)"}:
      </p>
      <div className="mt-1 border-l-2 border-bad/30 pl-3">
        <HeldMembers violation={violation} />
      </div>
    </>
  );
}

function toItem(problem: Problem, i: number): ReactNode {
  return (
    <li key={i}>
      <Cause {...problem} />
    </li>
  );
}

export function Problems({
  problems,
  children,
}: {
  problems: Truncated<Problem>;
  children?: ReactNode;
}): ReactNode {
  const { items, total, rest = [] } = problems;
  const [first] = items;
  if (!first) return null;
  if (total === 1 && !first.violation)
    return (
      <Callout tone="bad" role="alert" title={first.message}>
        {children}
      </Callout>
    );
  return (
    <Callout
      tone="bad"
      role="alert"
      title={
        first.violation
          ? "Separation of duty forbids this"
          : `${total.toLocaleString("en")} problems`
      }
    >
      <ul
        className="max-h-64 space-y-2.5 overflow-y-auto"
        tabIndex={items.length > 2 ? 0 : undefined}
      >
        {items.map(toItem)}
        <FoldedItems more={total - items.length} listed={rest.length}>
          {rest.map(toItem)}
        </FoldedItems>
      </ul>
      {children}
    </Callout>
  );
}

export function Failure({ error }: { error: Error | null }): ReactNode {
  return error && <Problems problems={problemsOf(error)} />;
}
