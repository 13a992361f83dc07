"use client";

import clsx from "clsx";
import { ShieldCheck } from "lucide-react";
import type { ReactNode } from "react";
import { labelOf } from "@/lib/engine/model/built-ins";
import { isReserved } from "@/lib/engine/model/names";
import { FIRST_PROVISIONAL_ID } from "@/lib/engine/model/types";
import type { Ref } from "@/lib/engine/model/types";
import { useMay } from "../context/viewer";
import { useCloseDialog } from "../ui/dialog";
import { Link } from "../ui/link";

interface NameProps {
  readonly of: Ref;
  /** Shown in place of the name. */
  readonly as?: string | null;
  readonly strong?: boolean;
  /** Within a sentence, where it must be seen to be a link. */
  readonly inline?: boolean;
}

/**
 * A link to the named thing, if the viewer may read the policy. A built-in shows its label and a
 * shield.
 */
export function Name({ of, as, strong, inline }: NameProps): ReactNode {
  const mayRead = useMay()("rolebook:read-policy");
  // Leaving a dialog by a link would lose what was typed in it.
  const target = useCloseDialog() ? "_blank" : undefined;
  const hasPage = of.id < FIRST_PROVISIONAL_ID;
  const text = (
    <>
      {isReserved(of.name) && (
        <ShieldCheck className="mr-1 inline size-3.5! -translate-y-px text-accent" />
      )}
      <bdi>{as ?? of.displayName ?? labelOf(of.name)}</bdi>
      {!as && of.displayName && of.displayName !== of.name && (
        <span className="font-normal text-soft">
          {" "}
          (<bdi>{of.name}</bdi>)
        </span>
      )}
    </>
  );
  const weight = (strong || inline) && "font-medium text-ink";
  if (!mayRead || !hasPage) return <span className={clsx(weight)}>{text}</span>;
  return (
    <Link
      href={`/${of.kind}s/${of.id}`}
      target={target}
      className={clsx(
        "underline-offset-2 hover:text-accent hover:underline",
        weight,
        inline && "underline decoration-edge",
      )}
    >
      {text}
    </Link>
  );
}
