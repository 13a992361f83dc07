"use client";

import { Check, Copy } from "lucide-react";
import { useRef, useState } from "react";
import type { ReactNode } from "react";
import { Button } from "./button";

export function CopyField({
  label,
  value,
  lines,
}: {
  label: string;
  value: string;
  lines?: number;
}): ReactNode {
  const field = useRef<HTMLInputElement & HTMLTextAreaElement>(null);
  const [isCopied, setCopied] = useState(false);

  function copy(): void {
    // Without HTTPS there is no clipboard, and the text is left selected for the keyboard.
    field.current?.select();
    navigator.clipboard?.writeText(value).then(
      () => setCopied(true),
      () => setCopied(false),
    );
  }

  const Text = lines ? "textarea" : "input";
  return (
    <div className="flex gap-1.5">
      <Text
        ref={field}
        readOnly
        rows={lines}
        aria-label={label}
        value={value}
        className="control resize-none font-mono text-xs break-all"
      />
      <Button className="w-24" onClick={copy} aria-label={`Copy: ${label}`}>
        {isCopied ? <Check /> : <Copy />}
        {isCopied ? "Copied" : "Copy"}
      </Button>
    </div>
  );
}
