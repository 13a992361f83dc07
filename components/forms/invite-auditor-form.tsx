"use client";

import { useMutation } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import { useState } from "react";
import type { ReactNode } from "react";
import { addAuditor } from "@/app/actions/bulk";
import { addAuditorByMail } from "@/app/actions/mail";
import { unwrap } from "@/lib/adapters/console/result";
import type { Invited } from "@/lib/features/identity/invite-auditor";
import type { MailedLink } from "@/lib/features/mail/invitations";
import { Name } from "../policy/name";
import { Failure } from "../policy/problems";
import { Button } from "../ui/button";
import { Callout } from "../ui/callout";
import { DialogFooter, useCloseDialog } from "../ui/dialog";
import { Checkbox, TextField } from "../ui/field";
import { InstantField } from "../ui/instant-field";
import { useEdits } from "./edits";
import { NOT_READY } from "./obstacles";
import { LinkOutcome } from "./sign-in-link";
import { useShowFailure } from "./use-show-failure";

export interface InviteAuditorProps {
  readonly fourEyes: boolean;
  readonly hasMail: boolean;
}

export function InviteAuditorForm({ fourEyes, hasMail }: InviteAuditorProps): ReactNode {
  const router = useRouter();
  const close = useCloseDialog();
  const { fields, bind } = useEdits({ user: "", displayName: "", email: "", until: "" });
  const { until, ...person } = fields;
  const [byMail, setByMail] = useState(hasMail);
  const invitation = { ...person, role: fourEyes ? null : { until: until || null } };
  const { mutate, data, error, isPending } = useMutation({
    mutationFn: (): Promise<Invited | Invited<MailedLink>> =>
      byMail ? unwrap(addAuditorByMail(invitation)) : unwrap(addAuditor(invitation)),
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
            <TextField label="Email" optional={!byMail} inputMode="email" {...bind("email")} />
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
          {hasMail && (
            <Checkbox checked={byMail} onChange={setByMail}>
              Mail them their link
            </Checkbox>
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
            <LinkOutcome link={data} />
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
          {byMail ? "Add and mail link" : "Add and create link"}
        </Button>
      </DialogFooter>
    </form>
  );
}
