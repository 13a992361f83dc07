"use client";

import { X } from "lucide-react";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { Button } from "../ui/button";

/** Sets a cookie, by which the server leaves something out of the page in this browser. */
export function HideButton({ cookie, label }: { cookie: string; label: string }): ReactNode {
  const router = useRouter();
  function hide(): void {
    document.cookie = `${cookie}=hidden; path=/; max-age=31536000; samesite=lax`;
    router.refresh();
  }
  return (
    <Button look="quiet" size="icon" aria-label={label} title={label} onClick={hide}>
      <X />
    </Button>
  );
}
