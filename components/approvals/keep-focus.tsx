"use client";

import { useEffect, useRef } from "react";
import type { FocusEvent, ReactNode } from "react";

const ITEM = "[data-keeps-focus]";

interface KeepFocusProps {
  /** Changes when a decision has taken its button off the page. */
  readonly after: string | number;
  readonly children: ReactNode;
}

/**
 * A browser drops the focus when its button goes. This gives it to the `data-keeps-focus` item that
 * is now in that place, or else to the whole.
 */
export function KeepFocus({ after, children }: KeepFocusProps): ReactNode {
  const whole = useRef<HTMLDivElement>(null);
  const position = useRef(0);
  const seen = useRef(after);
  const items = (): HTMLElement[] => [
    ...(whole.current?.querySelectorAll<HTMLElement>(ITEM) ?? []),
  ];

  useEffect(() => {
    if (seen.current === after) return;
    seen.current = after;
    if (document.activeElement !== document.body) return;
    (items()[position.current] ?? items().at(-1) ?? whole.current)?.focus();
  }, [after]);

  // A dialog is outside the item that opened it, but the opener had the focus before.
  function notePosition({ target }: FocusEvent): void {
    const index = items().findIndex((item) => item.contains(target));
    if (index >= 0) position.current = index;
  }

  return (
    <div ref={whole} tabIndex={-1} onFocus={notePosition} className="outline-none!">
      {children}
    </div>
  );
}
