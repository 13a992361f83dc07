"use client";

import { Download, X } from "lucide-react";
import { useRouter, useSearchParams } from "next/navigation";
import type { ReactNode } from "react";
import { labelOf } from "@/lib/engine/built-ins";
import type { NamedKind } from "@/lib/engine/model";
import { buttonClass } from "../ui/button-class";
import { Link } from "../ui/link";
import { useHrefWith } from "../ui/query-controls";
import { PickButton } from "./picker";

/** Narrows a report to one thing, whose id goes in the address under its kind. */
export function ReportFilter({ kind, name }: { kind: NamedKind; name: string | undefined }): ReactNode {
  const router = useRouter();
  const hrefWith = useHrefWith();
  const isSet = useSearchParams().has(kind);
  return (
    <div className="flex w-full items-center gap-1 sm:w-60">
      <PickButton
        kind={kind}
        builtIns
        chosen={[]}
        label={`Filter by ${kind}`}
        onPick={({ id }) => router.push(hrefWith({ [kind]: String(id) }))}
      >
        {name === undefined ? (
          <span className="text-soft">{isSet ? `An unknown ${kind}` : `All ${kind}s`}</span>
        ) : (
          labelOf(name)
        )}
      </PickButton>
      {isSet && (
        <Link
          href={hrefWith({ [kind]: undefined })}
          aria-label={`Show all ${kind}s`}
          className={buttonClass({ look: "quiet", size: "icon" })}
        >
          <X />
        </Link>
      )}
    </div>
  );
}

/** Every row that the filters on screen leave, and not only this page. */
export function DownloadCsv({ name }: { name: string }): ReactNode {
  return (
    <a href={`/downloads/${name}.csv?${useSearchParams()}`} download className={buttonClass({ look: "primary" })}>
      <Download /> Download CSV
    </a>
  );
}
