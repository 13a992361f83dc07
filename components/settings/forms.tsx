"use client";

import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import type { ReactNode } from "react";
import { prepareOwnLink, unlinkUser } from "@/app/actions/account";
import { saveProvider, switchFourEyes, switchPasswords } from "@/app/actions/settings";
import { unwrap } from "@/lib/adapters/console/result";
import type { Id } from "@/lib/engine/model/types";
import type { ProviderInput } from "@/lib/features/identity/provider";
import { goToProvider } from "../entry/sign-in";
import { DialogForm } from "../forms/dialog-form";
import { useEdits } from "../forms/edits";
import { NoteForm } from "../forms/note-form";
import { doneOrProposed } from "../forms/proposal-messages";
import { useDialogAction } from "../forms/use-dialog-action";
import { CopyField } from "../ui/copy-field";
import { TextField } from "../ui/field";

interface ProviderFormProps {
  readonly provider: Omit<ProviderInput, "clientSecret"> | null;
  readonly redirectUri: string;
}

export function ProviderForm({ provider, redirectUri }: ProviderFormProps): ReactNode {
  const { fields, bind } = useEdits({
    name: "",
    issuer: "",
    clientId: "",
    idClaim: "sub",
    ...provider,
    clientSecret: "",
  });
  return (
    <DialogForm
      action={useDialogAction(
        () => saveProvider(fields),
        "Single sign-on is saved. Try it with Test sign-in.",
      )}
      submit="Check and save"
    >
      <div className="space-y-1.5">
        <p className="font-medium">Register this redirect address with the provider</p>
        <CopyField label="Redirect address" value={redirectUri} />
      </div>
      <TextField
        label="Issuer"
        type="url"
        placeholder="https://login.example.com"
        {...bind("issuer")}
      />
      <div className="grid gap-4 sm:grid-cols-2">
        <TextField label="Client id" {...bind("clientId")} />
        <TextField
          label="Client secret"
          type="password"
          autoComplete="new-password"
          required={!provider}
          placeholder={provider ? "Unchanged" : ""}
          {...bind("clientSecret")}
        />
        <TextField
          label="Name"
          placeholder="Okta"
          hint="Shown on the sign-in button."
          {...bind("name")}
        />
        <TextField
          label="Directory id claim"
          hint="Holds what SCIM sends as externalId: sub for Okta, oid for Entra ID."
          {...bind("idClaim")}
        />
      </div>
    </DialogForm>
  );
}

export function DisconnectForm(): ReactNode {
  return (
    <DialogForm
      action={useDialogAction(() => saveProvider(null), "Single sign-on is off")}
      submit="Disconnect"
    />
  );
}

export function PasswordsForm({ turnsOn }: { turnsOn: boolean }): ReactNode {
  const word = turnsOn ? "on" : "off";
  return (
    <DialogForm
      action={useDialogAction(() => switchPasswords(turnsOn), `Password sign-in is ${word}`)}
      submit={`Turn ${word}`}
    />
  );
}

export function FourEyesForm({ turnsOn }: { turnsOn: boolean }): ReactNode {
  const action = useDialogAction(() => switchFourEyes(true, ""), "Four eyes are on");
  if (turnsOn) return <DialogForm action={action} submit="Turn on" />;
  return (
    <NoteForm
      send={(reason) => switchFourEyes(false, reason)}
      label="Reason"
      submit="Send for approval"
      done={(proposal) => doneOrProposed("Four eyes are off", proposal)}
    />
  );
}

export function LinkOwnAccountForm({ provider }: { provider: string }): ReactNode {
  const [password, setPassword] = useState("");
  const action = useMutation({
    mutationFn: () => unwrap(prepareOwnLink(password)).then(goToProvider),
  });
  return (
    <DialogForm action={action} submit={`Continue with ${provider}`}>
      <TextField
        label="Your Rolebook password"
        type="password"
        autoComplete="current-password"
        value={password}
        onChange={setPassword}
      />
    </DialogForm>
  );
}

export function UnlinkForm({ user }: { user: Id }): ReactNode {
  return (
    <DialogForm action={useDialogAction(() => unlinkUser(user), "Unlinked")} submit="Unlink" />
  );
}
