"use client";

import { useState } from "react";
import type { ReactNode } from "react";
import { MIN_PASSWORD_LENGTH } from "@/lib/features/identity/limits";
import { TextField } from "../ui/field";
import { refusedWith } from "./sign-in";

interface NewPassword {
  readonly fields: ReactNode;
  /** Throws if the two entries differ. */
  read(): string;
  clear(): void;
}

export function useNewPassword(label = "Password"): NewPassword {
  const [password, setPassword] = useState("");
  const [repeated, setRepeated] = useState("");
  const kind = { type: "password", autoComplete: "new-password" };
  return {
    fields: (
      <>
        <TextField
          label={label}
          hint={`At least ${MIN_PASSWORD_LENGTH} characters. A few unrelated words work well.`}
          value={password}
          onChange={setPassword}
          {...kind}
        />
        <TextField label={`${label} again`} value={repeated} onChange={setRepeated} {...kind} />
      </>
    ),
    read() {
      if (password !== repeated) throw refusedWith("The two passwords differ.");
      return password;
    },
    clear() {
      setPassword("");
      setRepeated("");
    },
  };
}
