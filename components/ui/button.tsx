"use client";

import clsx from "clsx";
import { LoaderCircle } from "lucide-react";
import type { ComponentProps, MouseEvent, ReactNode } from "react";
import { toast } from "sonner";
import { buttonClass } from "./button-class";
import type { ButtonStyle } from "./button-class";
import { useIsHydrated } from "./use-is-hydrated";

interface ButtonProps extends ComponentProps<"button">, ButtonStyle {
  readonly busy?: boolean;
  /** Why the button can't act yet. It looks disabled, and a click shows this. */
  readonly obstacle?: string | null;
}

export function Button({
  look,
  size,
  busy,
  obstacle,
  disabled,
  className,
  onClick,
  children,
  ...props
}: ButtonProps): ReactNode {
  const isHydrated = useIsHydrated();

  function explain(event: MouseEvent<HTMLButtonElement>): void {
    event.preventDefault();
    // Let the browser point at an invalid field if there is one.
    if (event.currentTarget.form?.reportValidity() !== false) toast(obstacle, { id: "obstacle" });
  }

  return (
    <button
      type="button"
      disabled={disabled || busy || !isHydrated}
      aria-disabled={obstacle ? true : undefined}
      className={clsx(
        buttonClass({ look, size }),
        (disabled || busy || obstacle) && "opacity-50",
        busy && "relative",
        className,
      )}
      onClick={obstacle ? explain : onClick}
      {...props}
    >
      {busy ? (
        // The hidden label still takes up space, so that the button keeps its size.
        <>
          <LoaderCircle className="absolute animate-spin" />
          <span className="inline-flex items-center gap-1.5 opacity-0">{children}</span>
        </>
      ) : (
        children
      )}
    </button>
  );
}
