import clsx from "clsx";
import { ChevronLeft } from "lucide-react";
import type { ReactNode } from "react";
import { currentViewer } from "@/lib/adapters/console/caller";
import { KeepViewerCurrent } from "../context/viewer";
import { AnnounceHydrated } from "../ui/announce-hydrated";
import { Link } from "../ui/link";

interface ScreenProps {
  readonly title: string;
  readonly back?: readonly [label: string, href: string];
  readonly badges?: ReactNode;
  readonly lead?: ReactNode;
  readonly actions?: ReactNode;
  /** Makes the page as wide and as high as the window, for a canvas. */
  readonly fills?: boolean;
  readonly children: ReactNode;
}

/** The heading and body of a page in the console. */
export async function Screen({
  title,
  back,
  badges,
  lead,
  actions,
  fills,
  children,
}: ScreenProps): Promise<ReactNode> {
  return (
    <div
      className={
        fills
          ? "-mt-2 -mb-4 lg:-mt-4 flex flex-1 flex-col gap-3"
          : "mx-auto w-full max-w-6xl space-y-5"
      }
    >
      <title>{`${title} · Rolebook`}</title>
      <AnnounceHydrated />
      <KeepViewerCurrent viewer={await currentViewer()} />
      <header
        className={clsx("flex flex-wrap gap-x-6 gap-y-3", fills ? "items-center" : "items-end")}
      >
        <div
          className={clsx(
            "min-w-0 flex-1 basis-72",
            fills && "flex flex-wrap items-center gap-x-4",
          )}
        >
          {back && (
            <Link
              href={back[1]}
              className="mb-1.5 -ml-1 flex w-fit items-center text-soft hover:text-ink print:hidden"
            >
              <ChevronLeft />
              {back[0]}
            </Link>
          )}
          <div className="flex flex-wrap items-center gap-x-2.5 gap-y-1">
            <h1 className="min-w-0 text-[1.375rem] leading-8 font-semibold tracking-tight">
              {title}
            </h1>
            {badges}
          </div>
          {lead && <p className="mt-0.5 max-w-2xl whitespace-pre-line text-soft">{lead}</p>}
        </div>
        {actions && <div className="flex flex-wrap items-center gap-2 print:hidden">{actions}</div>}
      </header>
      {children}
    </div>
  );
}
