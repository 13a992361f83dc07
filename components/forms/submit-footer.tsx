"use client";

import clsx from "clsx";
import { FilePen, Users, Zap } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "../ui/button";
import { DialogFooter, useCloseDialog } from "../ui/dialog";

const DESTINATIONS = {
  policy: { icon: Zap, text: "This is saved at once." },
  draft: { icon: FilePen, text: "This is added to your draft, and not saved yet." },
  proposal: { icon: Users, text: "This waits for a second administrator." },
};

interface SubmitFooterProps {
  /** Where the change goes when it is submitted. */
  readonly to: keyof typeof DESTINATIONS;
  readonly reason: string;
  readonly onReason: (reason: string) => void;
  /** Whether there is a third button, which leaves the reason no room beside them. */
  readonly isCrowded?: boolean;
  /** The buttons that submit. */
  readonly children: ReactNode;
}

/** The footer of a form that changes the policy. It says when the change takes effect. */
export function SubmitFooter({
  to,
  reason,
  onReason,
  isCrowded,
  children,
}: SubmitFooterProps): ReactNode {
  const close = useCloseDialog();
  const { icon: Icon, text } = DESTINATIONS[to];
  return (
    <DialogFooter>
      <p className="flex min-w-0 basis-full items-center gap-1.5 text-xs text-soft">
        <Icon className="size-3.5!" />
        <span className="truncate">{text}</span>
      </p>
      {to !== "draft" && (
        <input
          aria-label="Reason, for the audit log"
          placeholder="Reason, for the audit log (optional)"
          className={clsx("control basis-full", !isCrowded && "sm:flex-1")}
          value={reason}
          onChange={(event) => onReason(event.target.value)}
        />
      )}
      {close && <Button onClick={close}>Cancel</Button>}
      {children}
    </DialogFooter>
  );
}
