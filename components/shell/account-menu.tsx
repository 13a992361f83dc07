"use client";

import { Check, Globe, LogOut, UserRound } from "lucide-react";
import { signOut } from "next-auth/react";
import { DropdownMenu } from "radix-ui";
import type { ReactNode } from "react";
import { Avatar } from "../ui/avatar";
import { Link } from "../ui/link";
import { MENU_ITEM } from "../ui/menu";
import { useZone } from "../ui/time";
import { useIsHydrated } from "../ui/use-is-hydrated";
import { setTheme, THEMES } from "./themes";

/** Mounted only while the menu is open, and so only in a browser. */
function Themes(): ReactNode {
  return (
    <DropdownMenu.RadioGroup
      value={document.documentElement.dataset.theme ?? "system"}
      onValueChange={setTheme}
    >
      {THEMES.map(([theme, label, Icon]) => (
        <DropdownMenu.RadioItem key={theme} value={theme} className={MENU_ITEM}>
          <Icon /> {label}
          <DropdownMenu.ItemIndicator className="ml-auto">
            <Check />
          </DropdownMenu.ItemIndicator>
        </DropdownMenu.RadioItem>
      ))}
    </DropdownMenu.RadioGroup>
  );
}

/** Stays on the address that the browser uses, which next-auth's own redirect may not. */
export function signOutAndRedirect(): void {
  void signOut({ redirect: false }).finally(() =>
    window.location.assign(new URL("/sign-in", window.location.href)),
  );
}

export function AccountMenu({
  name,
  displayName,
}: {
  name: string;
  displayName: string | null;
}): ReactNode {
  const isHydrated = useIsHydrated();
  const zone = useZone();
  return (
    <DropdownMenu.Root modal={false}>
      <DropdownMenu.Trigger
        disabled={!isHydrated}
        aria-label={`Account: ${name}`}
        className="rounded-full border border-edge p-0.5"
      >
        <Avatar name={displayName ?? name} />
      </DropdownMenu.Trigger>
      <DropdownMenu.Portal>
        <DropdownMenu.Content align="end" sideOffset={6} className="floating w-64 p-1.5">
          <DropdownMenu.Label className="px-2.5 py-1.5">
            <p className="font-medium">{displayName ?? name}</p>
            {displayName && <p className="text-xs text-soft">{name}</p>}
            <p
              title="Times are shown and typed in your browser's time zone."
              className="mt-1.5 flex items-center gap-1.5 text-xs text-soft"
            >
              <Globe className="size-3.5!" /> Time zone: {zone}
            </p>
          </DropdownMenu.Label>
          <DropdownMenu.Separator className="my-1 border-t" />
          <Themes />
          <DropdownMenu.Separator className="my-1 border-t" />
          <DropdownMenu.Item asChild className={MENU_ITEM}>
            <Link href="/account">
              <UserRound /> Your account
            </Link>
          </DropdownMenu.Item>
          <DropdownMenu.Item className={MENU_ITEM} onSelect={signOutAndRedirect}>
            <LogOut /> Sign out
          </DropdownMenu.Item>
        </DropdownMenu.Content>
      </DropdownMenu.Portal>
    </DropdownMenu.Root>
  );
}
