"use client";

import { useRouter } from "next/navigation";
import { useState } from "react";
import type { ReactNode } from "react";
import { toast } from "sonner";
import { endOwnSessions } from "@/app/actions/account";
import { removeOwnFactor, renewOwnRecoveryCodes } from "@/app/actions/second-factor";
import { unwrap } from "@/lib/adapters/console/result";
import { plural } from "@/lib/base/plural";
import type { FactorChoices, Proof } from "@/lib/features/identity/own-factors";
import { Button } from "../ui/button";
import { useCloseDialog } from "../ui/dialog";
import { useServerAction } from "../ui/use-server-action";
import { AddFactor } from "./add-factor";
import { ProofForm } from "./proof-form";
import { RecoveryCodes } from "./recovery-codes";

interface Props {
  readonly choices: FactorChoices;
}

/** A dialog's body. `done` shows any recovery codes in its place, or else closes the dialog. */
function Steps({
  children,
}: {
  children: (done: (message: string, codes?: readonly string[]) => void) => ReactNode;
}): ReactNode {
  const router = useRouter();
  const close = useCloseDialog();
  const [shown, setShown] = useState<readonly string[]>([]);
  function done(message: string, codes: readonly string[] = []): void {
    toast.success(message);
    setShown(codes);
    if (codes.length === 0) close?.();
    router.refresh();
  }
  return (
    <div className="p-5">
      {shown.length > 0 ? <RecoveryCodes codes={shown} onDone={close} /> : children(done)}
    </div>
  );
}

export function AddFactorForm({ choices }: Props): ReactNode {
  return (
    <Steps>
      {(done) => (
        <AddFactor choices={choices} onAdded={(codes) => done("Second factor added", codes)} />
      )}
    </Steps>
  );
}

export function RemoveFactorForm({ choices, id }: Props & { id: number }): ReactNode {
  return (
    <Steps>
      {(done) => (
        <ProofForm
          choices={choices}
          submit="Remove"
          onProof={(proof) => unwrap(removeOwnFactor(id, proof)).then(() => done("Removed"))}
        />
      )}
    </Steps>
  );
}

export function RenewCodesForm({ choices }: Props): ReactNode {
  const renew = (proof: Proof): Promise<string[]> => unwrap(renewOwnRecoveryCodes(proof));
  return (
    <Steps>
      {(done) => (
        <ProofForm
          choices={choices}
          submit="Make new codes"
          onProof={async (proof) => done("Your old codes no longer work", await renew(proof))}
        />
      )}
    </Steps>
  );
}

/** Without a handle, it ends all the other sessions. */
export function EndSessionsButton({
  handle = null,
  label,
}: {
  handle?: string | null;
  label: string;
}): ReactNode {
  const end = useServerAction(endOwnSessions, (count) => `Ended ${plural(count, "session")}`);
  return (
    <Button size="small" aria-label={label} busy={end.isPending} onClick={() => end.mutate(handle)}>
      {handle === null ? label : "End"}
    </Button>
  );
}
