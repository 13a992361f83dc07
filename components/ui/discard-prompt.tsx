"use client";

import { AlertDialog } from "radix-ui";
import { useState } from "react";
import type { ReactNode } from "react";
import { Button } from "./button";

interface DiscardPromptProps {
  readonly onKeep: () => void;
  readonly onDiscard: () => void;
}

/** Asks before a filled dialog is closed. It is open for as long as it is mounted. */
export function DiscardPrompt({ onKeep, onDiscard }: DiscardPromptProps): ReactNode {
  const [field] = useState(() => document.activeElement as HTMLElement | null);
  return (
    <AlertDialog.Root open onOpenChange={onKeep}>
      <AlertDialog.Portal>
        <AlertDialog.Overlay className="fixed inset-0 z-50 flex animate-appear items-start justify-center bg-veil p-3 pt-[25vh]">
          <AlertDialog.Content
            className="floating w-full max-w-sm space-y-1 p-5"
            onCloseAutoFocus={() => field?.focus()}
          >
            <AlertDialog.Title className="text-base font-semibold">
              Discard what you entered?
            </AlertDialog.Title>
            <AlertDialog.Description className="text-soft">
              Closing the dialog loses whatever has not been saved.
            </AlertDialog.Description>
            <div className="flex justify-end gap-2 pt-4">
              <AlertDialog.Cancel asChild>
                <Button>Keep editing</Button>
              </AlertDialog.Cancel>
              <Button look="danger" onClick={onDiscard}>
                Discard
              </Button>
            </div>
          </AlertDialog.Content>
        </AlertDialog.Overlay>
      </AlertDialog.Portal>
    </AlertDialog.Root>
  );
}
