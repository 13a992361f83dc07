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
  UNIT_ADMINISTRATOR,
} from "@/lib/engine/model/built-ins";
import { useHasUnits } from "../context/viewer";
import { DialogForm } from "../forms/dialog-form";
import { useEdits } from "../forms/edits";
import { OnePicker } from "../policy/picker";
import { Checkbox, RadioCards, TextField } from "../ui/field";
import { InstantField } from "../ui/instant-field";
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

const ROLES_WITH_UNITS = {
  ...ROLES,
  [UNIT_ADMINISTRATOR]: {
    title: "Unit administrator",
    detail: "Assigns and removes delegable roles, at one unit and those below it.",
  },
};

interface KeyFormProps {
  readonly isReady?: boolean;
  readonly make: () => Promise<string>;
  readonly submit: string;
  readonly role: string;
  readonly example: string;
  readonly children?: ReactNode;
}

function KeyForm({ make, submit, role, example, isReady, children }: KeyFormProps): ReactNode {
  const router = useRouter();
  const action = useMutation({ mutationFn: make });
  const { data } = action;
  // Refresh only when the dialog closes: the refreshed page may lack the button that keeps it open.
  useEffect(() => (data ? () => router.refresh() : undefined), [data, router]);
  if (data) return <ShownKey token={data} role={role} example={example} />;
  return (
    <DialogForm action={action} submit={submit} isReady={isReady}>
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
    role: (only ?? APPLICATION) as keyof typeof ROLES_WITH_UNITS,
    unit: "",
    expires: "",
    requiresSessions: false,
  });
  const options = (useHasUnits() ? ROLES_WITH_UNITS : ROLES) as typeof ROLES_WITH_UNITS;
  const unit = fields.role === UNIT_ADMINISTRATOR ? fields.unit : undefined;
  const make = (): Promise<string> =>
    unwrap(createApiKey({ ...fields, unit, expires: fields.expires || undefined }));
  return (
    <KeyForm
      make={make}
      submit="Create key"
      role={fields.role}
      example={example}
      isReady={unit !== ""}
    >
      <TextField
        label="Name"
        placeholder={only ? "okta" : "payments"}
        hint="The name of its service account. An existing one gets another key."
        {...bind("name")}
      />
      {!only && <RadioCards label="The key acts as" options={options} {...bind("role")} />}
      {unit !== undefined && <OnePicker label="Unit" kind="unit" {...bind("unit")} />}
      <InstantField label="Expires" edge="end" optional {...bind("expires")} />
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
