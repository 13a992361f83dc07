"use client";

import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "../ui/button";
import { buttonClass } from "../ui/button-class";
import { Callout } from "../ui/callout";

export function RecoveryCodes({
  codes,
  onDone,
}: {
  codes: readonly string[];
  onDone?: () => void;
}): ReactNode {
  return (
    <div className="space-y-4">
      <Callout tone="warn" role="status" title="Save your recovery codes">
        Each lets you in once if you lose your device. They are shown only now.
      </Callout>
      <ul
        aria-label="Recovery codes"
        className="space-y-1 rounded-lg bg-wash p-3 text-center font-mono select-all"
      >
        {codes.map((code) => (
          <li key={code}>{code}</li>
        ))}
      </ul>
      <div className="grid gap-2 sm:grid-cols-2">
        <a
          className={buttonClass({})}
          download="rolebook-recovery-codes.txt"
          href={`data:text/plain,${encodeURIComponent(`${codes.join("\n")}\n`)}`}
        >
          <Download /> Download
        </a>
        <Button look="primary" onClick={onDone}>
          I have saved them
        </Button>
      </div>
    </div>
  );
}
