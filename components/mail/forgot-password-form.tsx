"use client";

import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import type { ReactNode } from "react";
import { askForPasswordReset } from "@/app/actions/links";
import { unwrap } from "@/lib/adapters/console/result";
import { ActionForm } from "../entry/action-form";
import { TextField } from "../ui/field";

export function ForgotPasswordForm(): ReactNode {
  const [name, setName] = useState("");
  const action = useMutation({ mutationFn: () => unwrap(askForPasswordReset(name)) });
  return (
    <ActionForm
      action={action}
      submit="Mail me a link"
      done="If that account exists and has an address, a message is on its way. If none comes, ask an administrator."
    >
      <TextField
        label="User name or email"
        autoComplete="username"
        autoCapitalize="none"
        autoFocus
        value={name}
        onChange={setName}
      />
    </ActionForm>
  );
}
