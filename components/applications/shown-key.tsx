"use client";

import type { ReactNode } from "react";
import { APPLICATION } from "@/lib/engine/built-ins";
import { Button } from "../ui/button";
import { Callout } from "../ui/callout";
import { CopyField } from "../ui/copy-field";
import { DialogFooter, useCloseDialog } from "../ui/dialog";

const shellQuoted = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

interface ShownKeyProps {
  readonly token: string;
  readonly role: string;
  /** The body of an evaluation to try. */
  readonly trial: string;
}

export function ShownKey({ token, role, trial }: ShownKeyProps): ReactNode {
  const close = useCloseDialog();
  const path = role === APPLICATION ? "/access/v1/evaluation" : "/api/v1/rules";
  const body = role === APPLICATION ? ` -H 'Content-Type: application/json' -d ${shellQuoted(trial)}` : "";
  const curl = `curl ${shellQuoted(window.location.origin + path)} -H 'Authorization: Bearer ${token}'${body}`;
  return (
    <>
      <div className="space-y-4 p-5">
        <Callout tone="warn" title="Copy the key now. Only its hash is kept, so it can't be shown again." />
        <CopyField label="Key" value={token} />
        <div className="space-y-1.5">
          <p className="font-medium">Try it</p>
          <CopyField label="A curl line" value={curl} lines={6} />
        </div>
      </div>
      <DialogFooter>
        <Button look="primary" onClick={close}>
          Done
        </Button>
      </DialogFooter>
    </>
  );
}
