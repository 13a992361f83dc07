"use client";

import clsx from "clsx";
import { Maximize2, Minimize2 } from "lucide-react";
import type { FocusEvent, ReactNode } from "react";
import { Button } from "./button";

export interface FullWindow {
  readonly isFull: boolean;
  readonly onFull: (isFull: boolean) => void;
}

/** An editor's card, which can cover the menu and the heading. The draft's bar stays in view. */
export function EditorCard({
  isFull,
  onFull,
  children,
}: FullWindow & { readonly children: ReactNode }): ReactNode {
  // What comes before the card is covered, and the focus must not go there unseen.
  function uncoverFocus({ currentTarget, relatedTarget }: FocusEvent): void {
    const position = relatedTarget ? currentTarget.compareDocumentPosition(relatedTarget) : 0;
    if (isFull && position & Node.DOCUMENT_POSITION_PRECEDING) onFull(false);
  }
  return (
    <div className="flex min-h-[28rem] flex-1 flex-col">
      <div
        onBlur={uncoverFocus}
        className={clsx(
          "flex flex-1 flex-col divide-y overflow-hidden bg-surface",
          isFull
            ? "fixed inset-x-0 top-0 bottom-19 z-30 border-b"
            : "rounded-xl border shadow-card",
        )}
      >
        {children}
      </div>
    </div>
  );
}

export function FullWindowButton({ isFull, onFull }: FullWindow): ReactNode {
  const label = isFull ? "Show the menu again" : "Fill the window";
  return (
    <Button
      look="quiet"
      size="icon"
      aria-label={label}
      title={label}
      onClick={() => onFull(!isFull)}
    >
      {isFull ? <Minimize2 /> : <Maximize2 />}
    </Button>
  );
}
