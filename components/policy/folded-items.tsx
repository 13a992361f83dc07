"use client";

import { useState } from "react";
import type { ReactNode } from "react";

interface FoldedItemsProps {
  /** How many items follow. Of a very long list, `children` has only the first. */
  readonly more: number;
  readonly listed: number;
  readonly children: ReactNode;
}

/** The last items of a list, behind "… and 628 more". */
export function FoldedItems({ more, listed, children }: FoldedItemsProps): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const hidden = isOpen ? more - listed : more;
  const text = `… and ${hidden.toLocaleString("en")} more`;
  return (
    <>
      {isOpen && children}
      {hidden > 0 && (
        <li>
          {isOpen || listed === 0 ? (
            `${text}.`
          ) : (
            <button type="button" className="text-link" onClick={() => setOpen(true)}>
              {text}
            </button>
          )}
        </li>
      )}
    </>
  );
}
