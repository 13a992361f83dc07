"use client";

import { useMutation } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { addAuditor } from "@/app/actions/bulk";
import { unwrap } from "@/lib/adapters/console/result";
import { Name } from "../policy/name";
import { Failure } from "../policy/problems";
import { Button } from "../ui/button";
import { Callout } from "../ui/callout";
import { CopyField } from "../ui/copy-field";
import { DialogFooter, useCloseDialog } from "../ui/dialog";
import { TextField } from "../ui/field";
import { InstantField } from "../ui/instant-field";
import { useEdits } from "./edits";
import { NOT_READY } from "./obstacles";
import { useShowFailure } from "./use-show-failure";

export function InviteAuditorForm({ fourEyes }: { fourEyes: boolean }): ReactNode {
  const router = useRouter();
  const close = useCloseDialog();
  const { fields, bind } = useEdits({ user: "", displayName: "", email: "", until: "" });
  const { until, ...person } = fields;
  const { mutate, data, error, isPending } = useMutation({
    mutationFn: () =>
      unwrap(addAuditor({ ...person, role: fourEyes ? null : { until: until || null } })),
    onSuccess: () => router.refresh(),
  });
  const place = useShowFailure(error);
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        mutate();
      }}
    >
      <div className="space-y-4 p-5">
        <fieldset disabled={Boolean(data)} className="min-w-0 space-y-4 disabled:opacity-60">
          <TextField label="User name" hint="What they sign in with." {...bind("user")} />
          <div className="grid gap-4 sm:grid-cols-2">
            <TextField label="Full name" optional {...bind("displayName")} />
            <TextField label="Email" optional inputMode="email" {...bind("email")} />
          </div>
          {!fourEyes && (
            <InstantField
              label="Until"
              optional
              edge="end"
              hint="Empty means no end."
              {...bind("until")}
            />
          )}
        </fieldset>
        {fourEyes && (
          <Callout tone="accent" title="Under four eyes, the role comes later">
            <p>
              This adds the person and creates their link. Once they have used it, assign Rolebook
              auditor on their page, and a second administrator approves. Assigning it sooner stops
              the link from working.
            </p>
          </Callout>
        )}
        <div ref={place}>
          <Failure error={error} />
        </div>
        {data && (
          <div
            role="status"
            className="space-y-2"
            ref={(shown) => shown?.scrollIntoView({ block: "nearest" })}
          >
            <p>
              <Name of={data.user} inline />{" "}
              {fourEyes ? "was added, with no role yet." : "is now an auditor."}
            </p>
            <CopyField label="One-time link" value={window.location.origin + data.path} />
            <p className="text-xs text-soft">
              It works once, for {data.hours} hours, and is not shown again. Send it by a channel
              that you trust.
            </p>
          </div>
        )}
      </div>
      <DialogFooter>
        <Button onClick={close}>{data ? "Done" : "Cancel"}</Button>
        {/* The button stays in place, or the second half of a double click would hit Done. */}
        <Button
          type="submit"
          look="primary"
          obstacle={person.user.trim() ? null : NOT_READY}
          busy={isPending}
          disabled={Boolean(data)}
        >
          Add and create link
        </Button>
      </DialogFooter>
    </form>
  );
}
