import clsx from "clsx";

const LOOKS = {
  primary: "bg-accent-fill text-on-fill shadow-card hover:brightness-110",
  plain: "border border-edge bg-surface shadow-card hover:bg-wash",
  quiet: "text-soft hover:bg-wash hover:text-ink",
  danger: "bg-bad-fill text-on-fill shadow-card hover:brightness-110",
};

const SIZES = { normal: "h-9 px-3", small: "h-7 px-2 text-xs", icon: "size-7" };

export interface ButtonStyle {
  readonly look?: keyof typeof LOOKS;
  readonly size?: keyof typeof SIZES;
}

/** Also for links that should look like buttons. */
export function buttonClass({ look = "plain", size = "normal" }: ButtonStyle = {}): string {
  return clsx(
    "inline-flex shrink-0 items-center justify-center gap-1.5 rounded-lg font-medium whitespace-nowrap transition-colors",
    "disabled:pointer-events-none",
    LOOKS[look],
    SIZES[size],
  );
}
