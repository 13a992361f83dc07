"use client";

import { Check, Copy } from "lucide-react";
import { useRef, useState } from "react";
import type { ReactNode } from "react";
import { Button } from "./button";

export function CopyField({ label, value }: { label: string; value: string }): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  const [isCopied, setCopied] = useState(false);

  function copy(): void {
    // Without HTTPS there is no clipboard, and the text is left selected for the keyboard.
    input.current?.select();
    navigator.clipboard?.writeText(value).then(
      () => setCopied(true),
      () => setCopied(false),
    );
  }

  return (
    <div className="flex gap-1.5">
      <input ref={input} readOnly aria-label={label} value={value} className="control font-mono text-xs" />
      <Button onClick={copy} aria-label={`Copy: ${label}`}>
        {isCopied ? <Check /> : <Copy />}
        {isCopied ? "Copied" : "Copy"}
      </Button>
    </div>
  );
}
