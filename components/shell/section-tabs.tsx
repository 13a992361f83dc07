"use client";

import clsx from "clsx";
import { usePathname } from "next/navigation";
import type { ReactNode } from "react";
import { useViewer } from "../context/viewer";
import { Link } from "../ui/link";
import { sectionAt, sectionsFor } from "./sections";

/** On a narrow screen. Avoids `scrollIntoView`, which would also move where the Tab key starts. */
function bringIntoView(tab: HTMLElement | null): void {
  const row = tab?.parentElement;
  if (tab && row) row.scrollLeft = tab.offsetLeft - (row.clientWidth - tab.clientWidth) / 2;
}

/** The pages of the current section. A page below one of them has a link back instead. */
export function SectionTabs(): ReactNode {
  const path = usePathname();
  const pages = sectionAt(sectionsFor(useViewer()), path)?.pages ?? [];
  if (pages.length < 2 || !pages.some(({ href }) => href === path)) return null;
  return (
    <nav
      aria-label="Section"
      className="relative flex shrink-0 [scrollbar-width:none] overflow-x-auto border-b bg-surface px-1.5 lg:px-5.5 print:hidden"
    >
      {pages.map(({ label, href }) => (
        <Link
          key={href}
          href={href}
          ref={href === path ? bringIntoView : undefined}
          aria-current={href === path ? "page" : undefined}
          className="group shrink-0 px-2.5 font-medium -outline-offset-2!"
        >
          <span
            className={clsx(
              "flex h-10 items-center border-y-2 border-transparent",
              href === path ? "border-b-accent" : "text-soft group-hover:text-ink",
            )}
          >
            {label}
          </span>
        </Link>
      ))}
    </nav>
  );
}
