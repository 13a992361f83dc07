"use client";

import clsx from "clsx";
import { LoaderCircle } from "lucide-react";
import type { ComponentProps, ReactNode } from "react";
import { buttonClass } from "./button-class";
import type { ButtonStyle } from "./button-class";
import { useIsLive } from "./use-is-live";

type ButtonProps = ComponentProps<"button"> & ButtonStyle & { readonly busy?: boolean };

export function Button({ look, size, busy, disabled, className, children, ...props }: ButtonProps): ReactNode {
  const isLive = useIsLive();
  const isOff = disabled || busy;
  return (
    <button
      type="button"
      disabled={isOff || !isLive}
      className={clsx(buttonClass({ look, size }), isOff && "opacity-50", className)}
      {...props}
    >
      {busy && <LoaderCircle className="animate-spin" />}
      {children}
    </button>
  );
}
