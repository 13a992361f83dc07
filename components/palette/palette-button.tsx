"use client";

import { Search } from "lucide-react";
import { Dialog } from "radix-ui";
import { useEffect, useRef, useState } from "react";
import type { ReactNode } from "react";
import { useIsHydrated } from "../ui/use-is-hydrated";

interface PaletteButtonProps {
  /** The dialog's content, which is mounted only while it is open. */
  readonly children: (close: () => void) => ReactNode;
}

/** Opens the search box on a click, Ctrl+K or Cmd+K. */
export function PaletteButton({ children }: PaletteButtonProps): ReactNode {
  const isHydrated = useIsHydrated();
  const [isOpen, setOpen] = useState(false);
  const openerRef = useRef<Element>(null);
  const isApple = isHydrated && /Mac|iPhone|iPad/.test(navigator.userAgent);

  function show(isShown: boolean): void {
    if (isShown) openerRef.current = document.activeElement;
    setOpen(isShown);
  }

  function restoreFocus(event: Event): void {
    event.preventDefault();
    // An action may have opened a dialog, which then has the focus.
    if (openerRef.current instanceof HTMLElement && !document.querySelector("[role=dialog]"))
      openerRef.current.focus();
  }

  useEffect(() => {
    function onKey(event: KeyboardEvent): void {
      const { ctrlKey, metaKey, shiftKey, altKey, key } = event;
      if (!(ctrlKey || metaKey) || shiftKey || altKey || key.toLowerCase() !== "k") return;
      event.preventDefault();
      // Leaving the page from inside another dialog would lose what was typed there.
      if (isOpen || !document.querySelector("[role=dialog]")) show(!isOpen);
    }
    window.addEventListener("keydown", onKey);
    return () => window.removeEventListener("keydown", onKey);
  }, [isOpen]);

  return (
    <Dialog.Root open={isOpen} onOpenChange={show}>
      <Dialog.Trigger
        disabled={!isHydrated}
        aria-label="Search everything"
        aria-keyshortcuts="Control+K Meta+K"
        className="flex shrink-0 items-center justify-center gap-2 rounded-lg text-soft hover:text-ink max-md:size-7 md:h-9 md:w-44 md:bg-wash md:px-3 xl:w-64"
      >
        <Search />
        <span className="flex-1 text-left max-md:hidden">Search</span>
        <kbd className="font-sans text-xs max-md:hidden">{isApple ? "⌘K" : "Ctrl K"}</kbd>
      </Dialog.Trigger>
      <Dialog.Portal>
        <Dialog.Overlay className="fixed inset-0 z-40 flex animate-appear justify-center bg-veil p-3 sm:pt-[12vh]">
          <Dialog.Content
            aria-describedby={undefined}
            onCloseAutoFocus={restoreFocus}
            // A fixed height, so that the box does not jump as results arrive.
            className="floating flex h-112 max-h-full w-full max-w-2xl flex-col"
          >
            <Dialog.Title className="sr-only">Search everything</Dialog.Title>
            {children(() => setOpen(false))}
          </Dialog.Content>
        </Dialog.Overlay>
      </Dialog.Portal>
    </Dialog.Root>
  );
}
