import type { ReactNode } from "react";
import { instantInWords } from "@/lib/engine/effect-words";
import type { RecentChange } from "@/lib/trail/recent";
import { Words } from "../policy/names";
import { Card } from "../ui/card";

export function RecentChanges({ changes }: { changes: readonly RecentChange[] }): ReactNode {
  return (
    <Card title="Recent changes">
      <ol className="divide-y">
        {changes.map(({ sequence, at, actor, reason, sentences, hasMore }) => (
          <li key={sequence} className="space-y-1 px-4 py-3">
            {reason && <p className="font-medium whitespace-pre-line">{reason}</p>}
            {/* The first lines of a large change say little about it. */}
            {!(reason && hasMore) &&
              sentences.map((sentence, i) => (
                <p key={i} className="line-clamp-3">
                  <Words of={sentence} />
                  {hasMore && i === sentences.length - 1 && ", and more"}
                </p>
              ))}
            <p className="text-xs text-soft">
              {actor} · {instantInWords(at)}
            </p>
          </li>
        ))}
      </ol>
    </Card>
  );
}
