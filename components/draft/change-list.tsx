import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import type { Sentence } from "@/lib/engine/model/words";
import type { Truncated } from "@/lib/features/views/refs";
import { Words } from "../policy/names";

interface ChangeListProps {
  readonly changes: Truncated<Sentence>;
  /** Whether a second administrator must approve them. */
  readonly waits: boolean;
}

/** The edits that a dialog is about to save, apart from any draft. */
export function ChangeList({ changes, waits }: ChangeListProps): ReactNode {
  const { items, total } = changes;
  return (
    <section aria-label="What changes" className="space-y-1.5">
      <h3 className="font-medium">
        {plural(total, "change")}, saved {waits ? "on approval" : "at once"}
      </h3>
      <ul className="space-y-1">
        {items.map((sentence, i) => (
          <li key={i}>
            <Words of={sentence} />
          </li>
        ))}
        {total > items.length && (
          <li className="text-soft">… and {(total - items.length).toLocaleString("en")} more.</li>
        )}
      </ul>
    </section>
  );
}
