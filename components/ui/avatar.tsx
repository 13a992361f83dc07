import type { ReactNode } from "react";

export function Avatar({ name }: { name: string }): ReactNode {
  const initials = name.split(/[\s._-]+/, 2).map((word) => [...word][0] ?? "");
  return (
    <span
      aria-hidden
      className="grid size-7 shrink-0 place-items-center rounded-full bg-wash text-[0.6875rem] font-semibold text-soft uppercase"
    >
      {initials.join("")}
    </span>
  );
}
