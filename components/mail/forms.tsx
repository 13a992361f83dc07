"use client";

import { useState } from "react";
import type { ReactNode } from "react";
import { confirmOwnAddress, saveMail, sendTestMail } from "@/app/actions/mail";
import type { MailInput } from "@/lib/features/mail/settings";
import { DialogForm } from "../forms/dialog-form";
import { useEdits } from "../forms/edits";
import { useDialogAction } from "../forms/use-dialog-action";
import { Callout } from "../ui/callout";
import { Field, TextArea, TextField } from "../ui/field";
import { useZone } from "../ui/time";
import { SECURITIES } from "./securities";

type Security = MailInput["security"];

export function MailForm({ stored }: { stored: Omit<MailInput, "password"> | null }): ReactNode {
  const { fields, bind } = useEdits<MailInput>({
    host: "",
    port: SECURITIES.starttls.port,
    security: "starttls",
    certificates: "",
    userName: "",
    sender: "",
    zone: useZone(),
    ...stored,
    password: "",
  });
  function chooseSecurity(security: Security): void {
    if (fields.port === SECURITIES[fields.security].port)
      bind("port").onChange(SECURITIES[security].port);
    bind("security").onChange(security);
  }
  return (
    <DialogForm
      action={useDialogAction(() => saveMail(fields), "Mail is saved. Try it with a test message.")}
      submit="Save"
    >
      <TextField label="SMTP server" placeholder="smtp.example.com" {...bind("host")} />
      <div className="grid gap-4 sm:grid-cols-2">
        <Field label="Encryption">
          {(ids) => (
            <select
              className="control px-2"
              value={fields.security}
              onChange={(event) => chooseSecurity(event.target.value as Security)}
              {...ids}
            >
              {Object.entries(SECURITIES).map(([value, { label }]) => (
                <option key={value} value={value}>
                  {label}
                </option>
              ))}
            </select>
          )}
        </Field>
        <TextField label="Port" inputMode="numeric" {...bind("port")} />
        <TextField label="User name" optional autoCapitalize="none" {...bind("userName")} />
        <TextField
          label="Password"
          optional
          type="password"
          autoComplete="new-password"
          placeholder={stored?.userName ? "Unchanged" : ""}
          {...bind("password")}
        />
        <TextField
          label="Send from"
          inputMode="email"
          placeholder="rolebook@example.com"
          {...bind("sender")}
        />
        <TextField label="Time zone" hint="For the times in messages." {...bind("zone")} />
      </div>
      {fields.security === "none" ? (
        <Callout tone="warn" title="Anyone on the network could read what is sent">
          That includes the password and one-time links. Choose this only for a relay on a network
          that you trust.
        </Callout>
      ) : (
        <TextArea
          label="Private certificate authority"
          optional
          rows={3}
          hint="Its certificate, in PEM. Leave this empty if a public authority signed the server's."
          {...bind("certificates")}
        />
      )}
    </DialogForm>
  );
}

export function TurnMailOffForm(): ReactNode {
  return (
    <DialogForm action={useDialogAction(() => saveMail(null), "Mail is off")} submit="Turn off" />
  );
}

export function TestMessageForm({ ownAddress }: { ownAddress: string }): ReactNode {
  const [to, setTo] = useState(ownAddress);
  return (
    <DialogForm
      action={useDialogAction(() => sendTestMail(to), `The server accepted a message for ${to}`)}
      submit="Send"
    >
      <TextField label="To" inputMode="email" value={to} onChange={setTo} />
    </DialogForm>
  );
}

export function ConfirmAddressForm({ address }: { address: string }): ReactNode {
  const [password, setPassword] = useState("");
  return (
    <DialogForm
      action={useDialogAction(
        () => confirmOwnAddress(address, password),
        "Your address is confirmed",
      )}
      submit="This address is mine"
    >
      <p className="font-medium wrap-anywhere">{address}</p>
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
