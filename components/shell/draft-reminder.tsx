import clsx from "clsx";
import { FilePen } from "lucide-react";
import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import { TONES } from "../ui/badge";
import { Link } from "../ui/link";

/** Lies in the header's free space, so that it shows on every page and moves nothing. */
export function DraftReminder({ steps }: { steps: number }): ReactNode {
  if (steps === 0) return null;
  const pending = `${plural(steps, "step")} not applied`;
  return (
    <Link
      href="/draft"
      aria-label={`Your draft: ${pending}`}
      className={clsx(
        "flex h-7 shrink-0 items-center gap-1.5 rounded-full px-2.5 text-xs font-medium hover:underline",
        TONES.warn,
      )}
    >
      <FilePen className="max-sm:hidden" />
      <span className="max-xl:hidden">Your draft: {pending}</span>
      <span className="xl:hidden">Draft</span>
    </Link>
  );
}
