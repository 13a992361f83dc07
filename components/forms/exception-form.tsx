"use client";

import { useState } from "react";
import type { ReactNode } from "react";
import type { Exception } from "@/lib/engine/model";
import { ChangeForm } from "./change-form";
import { ExceptionFields } from "./exception-fields";

export function ExceptionForm({
  user,
  rule,
  exception,
}: {
  user: string;
  rule: string;
  exception: Exception | null;
}): ReactNode {
  const [terms, setTerms] = useState({ until: "", reason: exception?.reason ?? "", control: exception?.control ?? "" });
  const isComplete = Object.values(terms).every((term) => term.trim() !== "");
  return (
    <ChangeForm
      changes={isComplete ? [{ op: "grantException", user, rule, ...terms }] : null}
      submit="Grant exception"
      done="Exception granted"
    >
      <ExceptionFields terms={terms} onChange={setTerms} />
    </ChangeForm>
  );
}
