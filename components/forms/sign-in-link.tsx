"use client";

import { useMutation } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import { useState } from "react";
import type { ReactNode } from "react";
import { issueSignInLink } from "@/app/actions/account";
import { mailSignInLink } from "@/app/actions/mail";
import { unwrap } from "@/lib/adapters/console/result";
import type { Id } from "@/lib/engine/model/types";
import type { IssuedLink } from "@/lib/features/identity/links";
import type { MailedLink, MailOffer } from "@/lib/features/mail/invitations";
import { Failure } from "../policy/problems";
import { Button } from "../ui/button";
import { Callout } from "../ui/callout";
import { CopyField } from "../ui/copy-field";
import { DialogFooter, useCloseDialog } from "../ui/dialog";
import { TextField } from "../ui/field";
import { NOT_READY } from "./obstacles";

export function LinkOutcome({ link }: { link: IssuedLink | MailedLink }): ReactNode {
  if ("mailedTo" in link) {
    return (
      <Callout
        tone="good"
        title={<span className="wrap-anywhere">On its way to {link.mailedTo}</span>}
      >
        The link works once, for {link.hours} hours.
      </Callout>
    );
  }
  return (
    <>
      <CopyField label="One-time link" value={window.location.origin + link.path} />
      <p className="text-xs text-soft">
        It works once, for {link.hours} hours, and is not shown again. Send it by a channel that you
        trust.
      </p>
    </>
  );
}

/** `mail` is null while mail is off. */
export function SignInLinkForm({ user, mail }: { user: Id; mail: MailOffer | null }): ReactNode {
  const router = useRouter();
  const close = useCloseDialog();
  const [typed, setTyped] = useState("");
  const offer = mail && "address" in mail ? mail : null;
  const address = offer && !offer.isDoubtful ? offer.address : typed;
  const { mutate, data, error, isPending, variables } = useMutation({
    mutationFn: (by: "hand" | "mail"): Promise<IssuedLink | MailedLink> =>
      by === "mail" ? unwrap(mailSignInLink(user, address)) : unwrap(issueSignInLink(user)),
    onSuccess: () => router.refresh(),
  });
  const stateOf = (by: "hand" | "mail"): { busy: boolean; disabled: boolean } => ({
    busy: isPending && variables === by,
    disabled: Boolean(data) || (isPending && variables !== by),
  });
  return (
    <>
      {mail && "obstacle" in mail && <p className="px-5 pt-4 text-soft">{mail.obstacle}</p>}
      {offer?.isDoubtful && (
        <div className="px-5 pt-4">
          <TextField
            label="To mail it, type their address"
            hint="This account has authority in Rolebook, and an import or a directory could have changed its address. Type the one that you know to be theirs."
            inputMode="email"
            value={typed}
            onChange={setTyped}
          />
        </div>
      )}
      <div
        data-compact
        aria-live="polite"
        className="h-31 space-y-2 overflow-y-auto px-5 py-4 sm:h-27"
      >
        {!data && !error && (
          <p className="grid h-full place-items-center rounded-lg border border-dashed border-edge px-3 text-center wrap-anywhere text-soft">
            {offer && !offer.isDoubtful
              ? `Mail it to ${offer.address}, or create it here and pass it on.`
              : "The link will show here."}
          </p>
        )}
        <Failure error={error} />
        {data && <LinkOutcome link={data} />}
      </div>
      <DialogFooter>
        <Button onClick={close}>{data ? "Done" : "Cancel"}</Button>
        {/* The buttons stay in place, or the second half of a double click would hit Done and
            lose the link. */}
        <Button
          look={offer ? "plain" : "primary"}
          {...stateOf("hand")}
          onClick={() => mutate("hand")}
        >
          Create link
        </Button>
        {offer && (
          <Button
            look="primary"
            obstacle={address.trim() ? null : NOT_READY}
            {...stateOf("mail")}
            onClick={() => mutate("mail")}
          >
            Send by mail
          </Button>
        )}
      </DialogFooter>
    </>
  );
}
