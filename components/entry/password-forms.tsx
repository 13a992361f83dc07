"use client";

import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import type { ReactNode } from "react";
import { changeOwnPassword } from "@/app/actions/account";
import { setPassword } from "@/app/actions/links";
import { unwrap } from "@/lib/adapters/console/result";
import { TextField } from "../ui/field";
import { ActionForm } from "./action-form";
import { useNewPassword } from "./new-password";
import { signInWithPassword } from "./sign-in";

export function SignInForm({ isSecond }: { isSecond: boolean }): ReactNode {
  const [name, setName] = useState("");
  const [password, setTyped] = useState("");
  const action = useMutation({ mutationFn: () => signInWithPassword(name, password) });
  return (
    <ActionForm action={action} submit="Sign in" isSecond={isSecond}>
      <TextField
        label="User name"
        hint="Or your email address."
        autoComplete="username"
        autoCapitalize="none"
        value={name}
        onChange={setName}
      />
      <TextField
        label="Password"
        type="password"
        autoComplete="current-password"
        value={password}
        onChange={setTyped}
      />
    </ActionForm>
  );
}

export function WelcomeForm({
  token,
  name,
  isSecond,
}: {
  token: string;
  name: string;
  isSecond: boolean;
}): ReactNode {
  const password = useNewPassword();
  const action = useMutation({
    mutationFn: async () =>
      signInWithPassword(await unwrap(setPassword(token, password.read())), password.read()),
  });
  return (
    <ActionForm action={action} submit="Set password and sign in" isSecond={isSecond}>
      <TextField
        label="User name"
        autoComplete="username"
        readOnly
        value={name}
        onChange={() => undefined}
      />
      {password.fields}
    </ActionForm>
  );
}

export function ChangePasswordForm(): ReactNode {
  const [current, setCurrent] = useState("");
  const password = useNewPassword("New password");
  const action = useMutation({
    mutationFn: async () => unwrap(changeOwnPassword(current, password.read())),
    onSuccess() {
      setCurrent("");
      password.clear();
    },
  });
  return (
    <ActionForm
      action={action}
      submit="Change password"
      isSecond
      done="Your password is changed, and your other sessions have ended."
    >
      <TextField
        label="Current password"
        type="password"
        autoComplete="current-password"
        value={current}
        onChange={setCurrent}
      />
      {password.fields}
    </ActionForm>
  );
}
