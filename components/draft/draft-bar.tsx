"use client";

import { FilePen, Redo2, Undo2 } from "lucide-react";
import { useEffect } from "react";
import type { ReactNode } from "react";
import { runDraftCommand } from "@/app/actions/draft";
import { plural } from "@/lib/base/plural";
import { useDraft, useDraftEdit } from "../context/use-draft";
import { Badge } from "../ui/badge";
import { Button } from "../ui/button";
import { buttonClass } from "../ui/button-class";
import { Confirm, DialogButton } from "../ui/dialog";
import { Link } from "../ui/link";

export function DraftBar({ hasReviewLink = true }: { hasReviewLink?: boolean }): ReactNode {
  const draft = useDraft();
  const { mutate: steer } = useDraftEdit(runDraftCommand);

  useEffect(() => {
    function onKey(event: KeyboardEvent): void {
      const isTyping =
        event.target instanceof Element && event.target.closest("input, textarea, [role=dialog]");
      if (isTyping || !(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "z") return;
      event.preventDefault();
      steer({ do: event.shiftKey ? "redo" : "undo" });
    }
    window.addEventListener("keydown", onKey);
    return () => window.removeEventListener("keydown", onKey);
  }, [steer]);

  if (!draft) return null;
  const { steps, last, undone, obstacles } = draft;
  // Fixed in place, and always with the same buttons, so that neither the page nor an edit moves
  // them.
  return (
    <div className="h-13 shrink-0 print:hidden">
      <section
        aria-label="Draft"
        className="fixed inset-x-4 bottom-3 z-20 flex h-13 items-center gap-1 rounded-xl border border-edge bg-raised pr-2 pl-3.5 shadow-float sm:gap-2 lg:right-8 lg:left-64"
      >
        <FilePen className={`max-sm:hidden ${steps > 0 ? "text-accent" : "text-soft"}`} />
        <p role="status" className="flex min-w-0 flex-1 items-center gap-x-2 max-sm:flex-wrap">
          <span className="font-medium sm:shrink-0">
            {steps > 0 ? `Draft: ${plural(steps, "step")}` : "No draft"}
          </span>
          {obstacles > 0 && <Badge tone="bad">{obstacles.toLocaleString("en")} to resolve</Badge>}
          <span className="truncate text-soft max-sm:hidden">
            {last ?? "Edits are collected here. Nothing changes until you apply them."}
          </span>
        </p>
        <Button
          look="quiet"
          size="icon"
          aria-label="Undo"
          title="Undo (Ctrl+Z)"
          disabled={steps === 0}
          onClick={() => steer({ do: "undo" })}
        >
          <Undo2 />
        </Button>
        <Button
          look="quiet"
          size="icon"
          aria-label="Redo"
          title={undone ? `Redo: ${undone}` : "Redo"}
          disabled={!undone}
          onClick={() => steer({ do: "redo" })}
        >
          <Redo2 />
        </Button>
        {steps === 0 ? (
          <Button look="quiet" disabled>
            Discard
          </Button>
        ) : (
          <DialogButton
            look="quiet"
            label="Discard"
            title="Discard the draft?"
            description={`Its ${plural(steps, "step")} will be lost. The policy stays as it is.`}
          >
            <Confirm label="Discard the draft" onConfirm={() => steer({ do: "discard" })} />
          </DialogButton>
        )}
        {steps === 0 && hasReviewLink && (
          <Button look="primary" disabled>
            Review
          </Button>
        )}
        {steps > 0 && hasReviewLink && (
          <Link href="/draft" className={buttonClass({ look: "primary" })}>
            Review
          </Link>
        )}
      </section>
    </div>
  );
}
