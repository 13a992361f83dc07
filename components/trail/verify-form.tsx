"use client";

import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import type { ReactNode } from "react";
import { checkTrail } from "@/app/actions/audit";
import { unwrap } from "@/lib/adapters/console/result";
import { plural } from "@/lib/base/plural";
import { DialogForm } from "../forms/dialog-form";
import { Callout } from "../ui/callout";
import { CopyField } from "../ui/copy-field";
import { TextField } from "../ui/field";

export function VerifyForm(): ReactNode {
  const [kept, setKept] = useState("");
  const check = useMutation({ mutationFn: () => unwrap(checkTrail(kept)) });
  const { data } = check;
  return (
    <DialogForm action={check} submit="Verify" cancel="Done">
      <TextField
        label="A checkpoint that you kept"
        optional
        placeholder="41:9f2c…"
        value={kept}
        onChange={setKept}
      />
      {data && data.faults.length > 0 && (
        <Callout tone="bad" role="alert" title="The audit log does not verify">
          {data.faults.map((fault) => (
            <p key={fault}>{fault}</p>
          ))}
        </Callout>
      )}
      {data?.faults.length === 0 && (
        <>
          <Callout
            tone="good"
            role="status"
            title={`All ${plural(data.entries, "entry", "entries")} verify, and add up to the policy as it is stored.`}
          />
          <div className="space-y-1.5">
            <p className="font-medium">A new checkpoint, to keep outside Rolebook</p>
            <CopyField label="New checkpoint" value={data.checkpoint} />
          </div>
        </>
      )}
      <p className="text-xs text-soft">
        Whoever controls the database could rewrite the whole log so that it verifies. A checkpoint
        that you kept shows that nothing up to it was rewritten or cut. It says nothing of later
        entries, nor that an entry was true when it was written.
      </p>
    </DialogForm>
  );
}
