import clsx from "clsx";
import type { ReactNode } from "react";
import { AnnounceHydrated } from "../ui/announce-hydrated";
import { Logo } from "../ui/logo";

interface PanelProps {
  readonly title: string;
  readonly lead?: ReactNode;
  readonly isWide?: boolean;
  readonly footer?: ReactNode;
  readonly children?: ReactNode;
}

/** A page outside the console: sign-in, set-up and the like. */
export function Panel({ title, lead, isWide, footer, children }: PanelProps): ReactNode {
  return (
    <main
      className={clsx(
        "mx-auto flex min-h-dvh flex-col items-center gap-6 px-4 pt-[9vh] pb-10",
        isWide ? "max-w-2xl" : "max-w-md",
      )}
    >
      <title>{`${title} · Rolebook`}</title>
      <AnnounceHydrated />
      <Logo />
      <div className="w-full space-y-5 rounded-2xl border bg-surface p-5 shadow-card sm:p-8">
        <header className="space-y-1">
          <h1 className="text-xl font-semibold tracking-tight">{title}</h1>
          {lead && <p className="text-soft">{lead}</p>}
        </header>
        {children}
      </div>
      {footer && <div className="px-4 text-center text-xs text-soft">{footer}</div>}
    </main>
  );
}
