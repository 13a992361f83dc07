import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import type { Problem, Remedy } from "@/lib/engine/model/refusal";
import type { Truncated } from "@/lib/features/views/refs";
import { Problems } from "../policy/problems";
import { Button } from "../ui/button";
import { Callout } from "../ui/callout";
import { controlName, remedyInWords } from "./choices";

interface ImportProblemsProps {
  readonly problems: Truncated<Problem>;
  readonly onChoose?: (remedy: Remedy) => void;
}

function showControl(remedy: Remedy): void {
  const [control] = document.getElementsByName(controlName(remedy));
  if (control instanceof HTMLDetailsElement) control.open = true;
  (control?.querySelector("input") ?? control)?.focus();
}

/**
 * An import's problems, each with a button for every answer that would settle it, the safest first.
 */
export function ImportProblems({ problems, onChoose }: ImportProblemsProps): ReactNode {
  const { items, total } = problems;
  if (!onChoose || !items.some(({ advice }) => advice)) return <Problems problems={problems} />;
  const keys = items.map(({ advice }) => JSON.stringify(advice?.remedies));
  return (
    <Callout
      tone="bad"
      role="alert"
      title={total === 1 ? "This needs your answer" : `${plural(total, "problem")} to settle`}
    >
      <ul
        className="max-h-96 space-y-3 overflow-y-auto p-0.5"
        tabIndex={items.length > 2 ? 0 : undefined}
      >
        {items.map(({ message, advice }, i) => (
          <li key={i} className="space-y-1.5">
            <p>{advice?.cause ?? message}</p>
            {/* One answer resolves all the problems that offer the same remedies, so show them
                once. */}
            {advice && keys.indexOf(keys[i] ?? "") === i && (
              <div className="flex flex-wrap gap-2 empty:hidden">
                {advice.remedies.map((remedy) => {
                  const words = remedyInWords(remedy);
                  return (
                    words && (
                      <Button
                        key={words}
                        className="max-w-full"
                        onClick={() =>
                          remedy.value === undefined && remedy.option !== "leaveOut"
                            ? showControl(remedy)
                            : onChoose(remedy)
                        }
                      >
                        <span className="truncate">{words}</span>
                      </Button>
                    )
                  );
                })}
              </div>
            )}
          </li>
        ))}
        {total > items.length && <li>… and {(total - items.length).toLocaleString("en")} more.</li>}
      </ul>
    </Callout>
  );
}
