"use client";

import clsx from "clsx";
import {
  ArrowLeftRight,
  Blocks,
  BookUser,
  Building2,
  ClipboardCheck,
  FilePen,
  FlaskConical,
  Gavel,
  GitCompareArrows,
  Grid3x3,
  History,
  IdCard,
  Inbox,
  KeyRound,
  LayoutDashboard,
  ListChecks,
  Menu,
  MonitorDot,
  Network,
  PencilRuler,
  Scale,
  Scissors,
  ScrollText,
  ShieldAlert,
  Upload,
  UserCog,
  Users,
} from "lucide-react";
import type { LucideIcon } from "lucide-react";
import { usePathname } from "next/navigation";
import { Dialog } from "radix-ui";
import { useState } from "react";
import type { ReactNode } from "react";
import type { BuiltInTransaction } from "@/lib/engine/model/built-ins";
import { useMay, useViewer } from "../context/viewer";
import { Button } from "../ui/button";
import { Link } from "../ui/link";
import { Logo } from "../ui/logo";

type Destination = [label: string, href: string, icon: LucideIcon, needs?: BuiltInTransaction];

const SECTIONS: [heading: string, destinations: Destination[]][] = [
  [
    "",
    [
      ["Overview", "/", LayoutDashboard, "rolebook:read-reports"],
      ["My access", "/my-access", KeyRound],
      ["Inbox", "/inbox", Inbox, "rolebook:read-policy"],
      ["Roles I own", "/my-roles", UserCog],
    ],
  ],
  [
    "My units",
    [
      ["Assignments", "/my-units", Building2, "rolebook:read-unit"],
      ["Access", "/my-units/access", ListChecks, "rolebook:read-unit"],
      ["Violations", "/my-units/violations", ShieldAlert, "rolebook:read-unit"],
      ["History", "/my-units/history", History, "rolebook:read-unit"],
    ],
  ],
  [
    "Policy",
    [
      ["Users", "/users", Users, "rolebook:read-policy"],
      ["Roles", "/roles", IdCard, "rolebook:read-policy"],
      ["Transactions", "/transactions", ArrowLeftRight, "rolebook:read-policy"],
      ["Rules", "/rules", Scale, "rolebook:read-policy"],
      ["Units", "/units", Building2, "rolebook:read-policy"],
      ["Import", "/import", Upload, "rolebook:import-policy"],
    ],
  ],
  [
    "Design",
    [
      ["Hierarchy", "/hierarchy", Network, "rolebook:simulate"],
      ["Matrix", "/matrix", Grid3x3, "rolebook:simulate"],
      ["Rule editor", "/rule-editor", PencilRuler, "rolebook:simulate"],
      ["Simulator", "/simulator", FlaskConical, "rolebook:simulate"],
      ["Draft", "/draft", FilePen, "rolebook:simulate"],
    ],
  ],
  [
    "Connections",
    [
      ["Applications", "/applications", Blocks, "rolebook:read-policy"],
      ["Directory", "/directory", BookUser, "rolebook:read-policy"],
      ["Sessions", "/sessions", MonitorDot, "rolebook:read-policy"],
      ["Decisions", "/decisions", Gavel, "rolebook:read-trail"],
    ],
  ],
  [
    "Audit",
    [
      ["Access report", "/reports/access", ListChecks, "rolebook:read-reports"],
      ["Separation of duty", "/reports/violations", ShieldAlert, "rolebook:read-reports"],
      ["Changes in access", "/reports/changes", GitCompareArrows, "rolebook:read-reports"],
      ["Least privilege", "/reports/least-privilege", Scissors, "rolebook:read-reports"],
      ["Reviews", "/reviews", ClipboardCheck, "rolebook:read-reports"],
      ["Trail", "/trail", ScrollText, "rolebook:read-trail"],
    ],
  ],
];

/** A page that is below another comes after it. */
const HREFS = SECTIONS.flatMap(([, destinations]) => destinations.map(([, href]) => href));

/**
 * Scrolls the navigation in a short window. Avoids `scrollIntoView`, which would also move where
 * the Tab key starts.
 */
function bringIntoView(link: HTMLElement | null): void {
  const list = link?.closest("nav")?.parentElement;
  if (link && list)
    list.scrollTop += Math.max(0, link.getBoundingClientRect().bottom + 12 - list.clientHeight);
}

export function Navigation({ onNavigate }: { onNavigate?: () => void }): ReactNode {
  const path = usePathname();
  const may = useMay();
  const viewer = useViewer();
  const isTheirs: Partial<Record<string, boolean>> = {
    "/reviews": viewer?.isReviewer,
    "/inbox": viewer?.isOwner,
    "/my-roles": viewer?.isOwner,
  };
  // With no units, the only use of that page is to add the first.
  const hidden = viewer?.hasUnits || may("rolebook:edit-policy") ? null : "/units";
  const here = HREFS.findLast((href) => path === href || path.startsWith(`${href}/`));
  const waiting = viewer ? viewer.waiting.requests + viewer.waiting.proposals : 0;
  return (
    <nav aria-label="Main" className="space-y-3 px-3 pb-3">
      <div className="flex h-14 items-center px-2">
        <Logo />
      </div>
      {SECTIONS.map(([heading, all]) => {
        const destinations = all.filter(
          ([, href, , needs]) =>
            href !== hidden && (isTheirs[href] || (needs ? may(needs) : !(href in isTheirs))),
        );
        if (destinations.length === 0) return null;
        return (
          <div key={heading} className={clsx("space-y-px", !heading && "-mt-3")}>
            {heading && <p className="px-2.5 pb-1 text-xs font-medium text-soft">{heading}</p>}
            {destinations.map(([label, href, Icon]) => {
              const isHere = href === here;
              return (
                <Link
                  key={href}
                  href={href}
                  ref={isHere ? bringIntoView : undefined}
                  onClick={onNavigate}
                  aria-current={isHere ? "page" : undefined}
                  className={clsx(
                    "flex h-8 lg:h-7 items-center gap-2.5 rounded-lg px-2.5 font-medium",
                    isHere
                      ? "bg-accent-wash text-accent"
                      : "text-soft hover:bg-wash hover:text-ink",
                  )}
                >
                  <Icon />
                  {label}
                  {href === "/inbox" && waiting > 0 && (
                    <span className="ml-auto rounded-full bg-accent-fill px-1.5 text-xs text-on-fill tabular-nums">
                      {waiting.toLocaleString("en")}
                      <span className="sr-only"> waiting</span>
                    </span>
                  )}
                </Link>
              );
            })}
          </div>
        );
      })}
    </nav>
  );
}

export function NavigationDrawer(): ReactNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <Dialog.Root open={isOpen} onOpenChange={setOpen}>
      <Dialog.Trigger asChild>
        <Button look="quiet" size="icon" aria-label="Menu" className="lg:hidden">
          <Menu />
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
