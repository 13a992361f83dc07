"use client";

import { useMutation } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import { useEffect } from "react";
import type { ReactNode } from "react";
import { createApiKey, rotateApiKey } from "@/app/actions/applications";
import { unwrap } from "@/lib/adapters/console/result";
import {
  ADMINISTRATOR,
  APPLICATION,
  AUDITOR,
  MONITOR,
  PROVISIONER,
} from "@/lib/engine/model/built-ins";
import { DialogForm } from "../forms/dialog-form";
import { useEdits } from "../forms/edits";
import { Checkbox, InstantField, RadioCards, TextField } from "../ui/field";
import { ShownKey } from "./shown-key";

const ROLES = {
  [APPLICATION]: {
    title: "Application",
    detail: "Asks for decisions, opens sessions and records executions.",
  },
  [PROVISIONER]: {
    title: "Provisioner",
    detail: "A directory, which sends users and groups by SCIM.",
  },
  [MONITOR]: { title: "Monitor", detail: "Prometheus, which reads the metrics." },
  [AUDITOR]: {
    title: "Auditor",
    detail: "Reads the policy, and tries changes without making them.",
  },
  [ADMINISTRATOR]: {
    title: "Administrator",
    detail: "Changes the policy. What it grants counts as your own doing.",
  },
};

interface KeyFormProps {
  readonly make: () => Promise<string>;
  readonly submit: string;
  readonly role: string;
  readonly example: string;
  readonly children?: ReactNode;
}

function KeyForm({ make, submit, role, example, children }: KeyFormProps): ReactNode {
  const router = useRouter();
  const action = useMutation({ mutationFn: make });
  const { data } = action;
  // Refresh only when the dialog closes: the refreshed page may lack the button that keeps it open.
  useEffect(() => (data ? () => router.refresh() : undefined), [data, router]);
  if (data) return <ShownKey token={data} role={role} example={example} />;
  return (
    <DialogForm action={action} submit={submit}>
      {children}
    </DialogForm>
  );
}

export function NewKeyForm({
  example,
  only,
}: {
  example: string;
  only?: keyof typeof ROLES;
}): ReactNode {
  const { fields, bind } = useEdits({
    name: "",
    role: (only ?? APPLICATION) as keyof typeof ROLES,
    expires: "",
    requiresSessions: false,
  });
  const make = (): Promise<string> =>
    unwrap(createApiKey({ ...fields, expires: fields.expires || undefined }));
  return (
    <KeyForm make={make} submit="Create key" role={fields.role} example={example}>
      <TextField
        label="Name"
        placeholder={only ? "okta" : "payments"}
        hint="The name of its service account. An existing one gets another key."
        {...bind("name")}
      />
      {!only && <RadioCards label="The key acts as" options={ROLES} {...bind("role")} />}
      <InstantField label="Expires" optional {...bind("expires")} />
      {fields.role === APPLICATION && (
        <Checkbox checked={fields.requiresSessions} onChange={bind("requiresSessions").onChange}>
          <span className="font-medium">Require sessions</span>
          <span className="block text-xs text-soft">
            Deny every request that names no session, so that users must choose a role.
          </span>
        </Checkbox>
      )}
    </KeyForm>
  );
}

export function RotateKeyForm({
  id,
  role,
  example,
}: {
  id: number;
  role: string;
  example: string;
}): ReactNode {
  return (
    <KeyForm make={() => unwrap(rotateApiKey(id))} submit="Rotate" role={role} example={example} />
  );
}
