"use client";

import { useMutation } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { issueSignInLink } from "@/app/actions/account";
import { unwrap } from "@/lib/adapters/console/result";
import type { Id } from "@/lib/engine/model/types";
import { Failure } from "../policy/problems";
import { Button } from "../ui/button";
import { CopyField } from "../ui/copy-field";
import { DialogFooter, useCloseDialog } from "../ui/dialog";

export function SignInLinkForm({ user }: { user: Id }): ReactNode {
  const router = useRouter();
  const close = useCloseDialog();
  const { mutate, data, error, isPending } = useMutation({
    mutationFn: () => unwrap(issueSignInLink(user)),
    onSuccess: () => router.refresh(),
  });
  return (
    <>
      <div data-compact className="h-31 space-y-2 overflow-y-auto px-5 py-4 sm:h-27">
        {!data && !error && (
          <p className="grid h-full place-items-center rounded-lg border border-dashed border-edge text-soft">
            The link will show here.
          </p>
        )}
        <Failure error={error} />
        {data && <CopyField label="One-time link" value={window.location.origin + data.path} />}
        {data && (
          <p className="text-xs text-soft">
            It works once, for {data.hours} hours, and is not shown again. Send it by a channel that
            you trust.
          </p>
        )}
      </div>
      <DialogFooter>
        <Button onClick={close}>{data ? "Done" : "Cancel"}</Button>
        {/* The button stays in place, or the second half of a double click would hit Done and
            lose the link. */}
        <Button look="primary" busy={isPending} disabled={Boolean(data)} onClick={() => mutate()}>
          Create link
        </Button>
      </DialogFooter>
    </>
  );
}
