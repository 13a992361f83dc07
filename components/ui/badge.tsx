import clsx from "clsx";
import type { ReactNode } from "react";

export const TONES = {
  neutral: "bg-wash text-soft",
  accent: "bg-accent-wash text-accent",
  good: "bg-good-wash text-good",
  warn: "bg-warn-wash text-warn",
  bad: "bg-bad-wash text-bad",
};
export type Tone = keyof typeof TONES;

export function Badge({
  tone = "neutral",
  children,
}: {
  tone?: Tone;
  children: ReactNode;
}): ReactNode {
  return (
    <span
      className={clsx(
        "inline-block max-w-full shrink-0 rounded-md px-1.5 py-0.5 text-xs font-medium wrap-anywhere [&>svg]:mr-0.5 [&>svg]:inline [&>svg]:size-3! [&>svg]:-translate-y-px",
        TONES[tone],
      )}
    >
      {children}
    </span>
  );
}
