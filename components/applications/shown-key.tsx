"use client";

import type { ReactNode } from "react";
import {
  APPLICATION,
  MONITOR,
  PROVISIONER,
  UNIT_ADMINISTRATOR,
} from "@/lib/engine/model/built-ins";
import { Button } from "../ui/button";
import { Callout } from "../ui/callout";
import { CopyField } from "../ui/copy-field";
import { DialogFooter, useCloseDialog } from "../ui/dialog";

const shellQuoted = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

const TRIED: Partial<Record<string, string>> = {
  [APPLICATION]: "/access/v1/evaluation",
  [PROVISIONER]: "/scim/v2/Users?count=1",
  [MONITOR]: "/metrics",
  [UNIT_ADMINISTRATOR]: "/api/v1/changes",
};

interface ShownKeyProps {
  readonly token: string;
  readonly role: string;
  /** The body of an evaluation to try. */
  readonly example: string;
}

export function ShownKey({ token, role, example }: ShownKeyProps): ReactNode {
  const close = useCloseDialog();
  const path = TRIED[role] ?? "/api/v1/rules";
  const json = { [APPLICATION]: example, [UNIT_ADMINISTRATOR]: '{"changes":[],"dryRun":true}' }[
    role
  ];
  const body = json ? ` -H 'Content-Type: application/json' -d ${shellQuoted(json)}` : "";
  const curl = `curl ${shellQuoted(window.location.origin + path)} -H 'Authorization: Bearer ${token}'${body}`;
  return (
    <>
      <div className="space-y-4 p-5">
        <Callout
          tone="warn"
          title="Copy the key now. Only its hash is kept, so it can't be shown again."
        />
        <CopyField label="Key" value={token} />
        {role === PROVISIONER && (
          <div className="space-y-1.5">
            <p className="font-medium">Give the directory this address with it</p>
            <CopyField label="SCIM address" value={`${window.location.origin}/scim/v2`} />
          </div>
        )}
        <div className="space-y-1.5">
          <p className="font-medium">Try it</p>
          <CopyField label="A curl line" value={curl} lines={body ? 6 : 3} />
        </div>
      </div>
      <DialogFooter>
        {/* Placed away from the form's button, so that a double click can't close the dialog
            and lose the key. */}
        <Button look="primary" className="mr-auto" onClick={close}>
          Done
        </Button>
      </DialogFooter>
    </>
  );
}
