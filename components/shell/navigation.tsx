"use client";

import clsx from "clsx";
import { Menu } from "lucide-react";
import { usePathname } from "next/navigation";
import { Dialog } from "radix-ui";
import { useState } from "react";
import type { ReactNode } from "react";
import { groupedBy } from "@/lib/engine/model/grouping";
import { useViewer } from "../context/viewer";
import { Button } from "../ui/button";
import { buttonClass } from "../ui/button-class";
import { Link } from "../ui/link";
import { Logo } from "../ui/logo";
import { sectionAt, sectionsFor } from "./sections";

const MAX_IN_BADGE = 99;
const BADGE = "rounded-full bg-accent-fill text-on-fill tabular-nums";

function useWaitingCount(): number {
  const { requests = 0, proposals = 0, reviewItems = 0 } = useViewer()?.waiting ?? {};
  return requests + proposals + reviewItems;
}

export function Navigation({ onNavigate }: { onNavigate?: () => void }): ReactNode {
  const sections = sectionsFor(useViewer());
  const here = sectionAt(sections, usePathname());
  const waiting = useWaitingCount();
  const inMenu = sections.filter(({ group }) => group);
  const isShort = !inMenu.some(({ group }) => group === "Manage");
  const groups = groupedBy(inMenu.map((section) => [isShort ? "Me" : section.group, section]));
  return (
    <nav aria-label="Main" className="px-3 pb-3">
      <div className="flex h-14 items-center px-2">
        <Logo />
      </div>
      {[...groups].map(([group, members]) => (
        <div key={group} className="space-y-0.5">
          {group !== "Me" && (
            <p className="px-2.5 pt-4 pb-1 text-xs font-medium text-soft">{group}</p>
          )}
          {members.map((section) => (
            <Link
              key={section.label}
              href={section.href}
              onClick={onNavigate}
              aria-current={section === here || undefined}
              className={clsx(
                "flex h-9 items-center gap-2.5 rounded-lg px-2.5 font-medium lg:h-8",
                section === here
                  ? "bg-accent-wash text-accent"
                  : "text-soft hover:bg-wash hover:text-ink",
              )}
            >
              <section.icon />
              {section.label}
              {section.href === "/inbox" && waiting > 0 && (
                <span className={clsx(BADGE, "ml-auto px-1.5 text-xs")}>
                  {waiting.toLocaleString("en")}
                  <span className="sr-only"> waiting</span>
                </span>
              )}
            </Link>
          ))}
        </div>
      ))}
    </nav>
  );
}

/** The sections that are not in the menu. */
export function HeaderLinks(): ReactNode {
  return sectionsFor(useViewer())
    .filter(({ group }) => !group)
    .map(({ label, href, icon: Icon }) => (
      <Link
        key={href}
        href={href}
        aria-label={label}
        title={label}
        className={buttonClass({ look: "quiet", size: "icon" })}
      >
        <Icon />
      </Link>
    ));
}

export function NavigationDrawer(): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const waiting = useWaitingCount();
  return (
    <Dialog.Root open={isOpen} onOpenChange={setOpen}>
      <Dialog.Trigger asChild>
        <Button
          look="quiet"
          size="icon"
          aria-label={waiting > 0 ? `Menu, ${waiting.toLocaleString("en")} waiting` : "Menu"}
          className="relative lg:hidden"
        >
          <Menu />
          {waiting > 0 && (
            <span
              className={clsx(BADGE, "absolute -top-1 left-3.5 min-w-4 px-1 text-[0.6875rem]/4")}
            >
              {waiting > MAX_IN_BADGE ? `${MAX_IN_BADGE}+` : waiting}
            </span>
          )}
        </Button>
      </Dialog.Trigger>
      <Dialog.Portal>
        <Dialog.Overlay className="fixed inset-0 z-40 animate-appear bg-veil" />
        <Dialog.Content
          aria-describedby={undefined}
          className="fixed inset-y-0 left-0 z-50 w-64 animate-appear overflow-y-auto border-r bg-surface"
        >
          <Dialog.Title className="sr-only">Menu</Dialog.Title>
          <Navigation onNavigate={() => setOpen(false)} />
        </Dialog.Content>
      </Dialog.Portal>
    </Dialog.Root>
  );
}
