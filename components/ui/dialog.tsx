"use client";

import clsx from "clsx";
import { X } from "lucide-react";
import { Dialog } from "radix-ui";
import { createContext, Fragment, use, useEffect, useMemo, useRef, useState } from "react";
import type { MouseEvent, ReactNode, SyntheticEvent } from "react";
import { Button } from "./button";
import type { ButtonStyle } from "./button-class";
import { DiscardPrompt } from "./discard-prompt";

const CloseContext = createContext<(() => void) | undefined>(undefined);

/** Undefined outside a dialog. */
export function useCloseDialog(): (() => void) | undefined {
  return use(CloseContext);
}

interface DialogContents {
  /** Makes Escape ask before it closes the dialog. Native fields need not call it. */
  markEdited(): void;
  /** Shows the dialog as it was when it opened. */
  restart(): void;
}

const ContentsContext = createContext<DialogContents | undefined>(undefined);

/** Undefined outside a dialog. */
export function useDialogContents(): DialogContents | undefined {
  return use(ContentsContext);
}

interface ModalProps {
  readonly title: string;
  readonly description?: ReactNode;
  readonly onClose: () => void;
  readonly children: ReactNode;
}

/**
 * A dialog as high as the window, with its footer at the bottom, so that nothing that arrives later
 * can move the buttons. Content that never grows above its buttons has `data-compact`, and gets a
 * small dialog.
 */
function Sheet({
  title,
  description,
  onClose,
  onCloseAutoFocus,
  children,
}: ModalProps & { onCloseAutoFocus?: () => void }): ReactNode {
  // A double click on the opener must not press whatever the dialog puts in its place.
  const lastClicked = useRef<EventTarget>(null);
  function ignoreRestOfDoubleClick(event: MouseEvent): void {
    if (event.detail <= 1) lastClicked.current = event.currentTarget;
    if (lastClicked.current === event.currentTarget) return;
    event.preventDefault();
    event.stopPropagation();
  }

  const content = useRef<HTMLDivElement>(null);
  const isEdited = useRef(false);
  const [isAsking, setAsking] = useState(false);
  const [round, setRound] = useState(0);
  const contents = useMemo(
    (): DialogContents => ({
      markEdited: () => void (isEdited.current = true),
      restart() {
        isEdited.current = false;
        setRound((old) => old + 1);
      },
    }),
    [],
  );
  useEffect(() => {
    if (round > 0) content.current?.querySelector<HTMLElement>("input, textarea")?.focus();
  }, [round]);

  // React also passes on the events of a popover's search box, which holds nothing to lose.
  function noteEdit({ currentTarget, target }: SyntheticEvent): void {
    if (currentTarget.contains(target as Node)) contents.markEdited();
  }

  function askIfEdited(event: KeyboardEvent): void {
    if (!isEdited.current) return;
    event.preventDefault();
    setAsking(true);
  }

  return (
    <Dialog.Portal>
      <Dialog.Overlay className="fixed inset-0 z-40 flex animate-appear justify-end bg-veil p-3 has-data-compact:items-start has-data-compact:justify-center has-data-compact:pt-[20vh]">
        <Dialog.Content
          ref={content}
          onChange={noteEdit}
          onEscapeKeyDown={askIfEdited}
          className="sheet floating relative max-h-full w-full max-w-xl scroll-pb-32"
          onCloseAutoFocus={onCloseAutoFocus}
          onClickCapture={ignoreRestOfDoubleClick}
          // A stray click must not throw away what was typed.
          onPointerDownOutside={(event) => event.preventDefault()}
          {...(!description && { "aria-describedby": undefined })}
        >
          <header className="space-y-1 px-5 pt-5 pr-12">
            <Dialog.Title className="text-base font-semibold">{title}</Dialog.Title>
            {description && (
              <Dialog.Description className="text-soft">{description}</Dialog.Description>
            )}
          </header>
          <CloseContext value={onClose}>
            <ContentsContext value={contents}>
              <Fragment key={round}>{children}</Fragment>
            </ContentsContext>
          </CloseContext>
          {isAsking && <DiscardPrompt onKeep={() => setAsking(false)} onDiscard={onClose} />}
          <Dialog.Close asChild>
            <Button look="quiet" size="icon" aria-label="Close" className="absolute top-4 right-4">
              <X />
            </Button>
          </Dialog.Close>
        </Dialog.Content>
      </Dialog.Overlay>
    </Dialog.Portal>
  );
}

/** A dialog that no button opens. It is open for as long as it is mounted. */
export function Modal(props: ModalProps): ReactNode {
  const [opener] = useState(() => document.activeElement as HTMLElement | null);
  return (
    <Dialog.Root open onOpenChange={props.onClose}>
      <Sheet {...props} onCloseAutoFocus={() => opener?.focus()} />
    </Dialog.Root>
  );
}

interface DialogButtonProps extends ButtonStyle {
  /** The button's text. With the size `icon`, it is only read out. */
  readonly label: string;
  /** Shorter text to show, where the row that the button is in says the rest. */
  readonly brief?: string;
  readonly icon?: ReactNode;
  readonly title?: string;
  readonly description?: ReactNode;
  /** Mounted only while open, so a form starts fresh each time. */
  readonly children: ReactNode;
}

export function DialogButton({
  label,
  brief,
  icon,
  title = label,
  description,
  look,
  size,
  children,
}: DialogButtonProps): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const isIcon = size === "icon";
  return (
    <Dialog.Root open={isOpen} onOpenChange={setOpen}>
      <Dialog.Trigger asChild>
        <Button
          look={look ?? (isIcon ? "quiet" : "plain")}
          size={size}
          {...((isIcon || brief) && { "aria-label": label, title: label })}
        >
          {icon}
          {!isIcon && (brief ?? label)}
        </Button>
      </Dialog.Trigger>
      {isOpen && (
        <Sheet title={title} description={description} onClose={() => setOpen(false)}>
          {children}
        </Sheet>
      )}
    </Dialog.Root>
  );
}

export function DialogFooter({ children }: { children: ReactNode }): ReactNode {
  const isInDialog = useCloseDialog() !== undefined;
  return (
    <footer
      className={clsx(
        // The minimum width fits "Send for approval", which may replace the label after a preview.
        "flex flex-wrap items-center justify-end gap-2 border-t px-5 py-3.5 *:[[type=submit]]:min-w-38",
        isInDialog && "sticky bottom-0 mt-auto bg-raised",
      )}
    >
      {children}
    </footer>
  );
}

export function Confirm({ label, onConfirm }: { label: string; onConfirm: () => void }): ReactNode {
  const close = useCloseDialog();
  return (
    <div data-compact className="pt-4">
      <DialogFooter>
        <Button onClick={close}>Cancel</Button>
        <Button
          look="danger"
          onClick={() => {
            onConfirm();
            close?.();
          }}
        >
          {label}
        </Button>
      </DialogFooter>
    </div>
  );
}
