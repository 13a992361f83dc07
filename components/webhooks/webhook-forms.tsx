"use client";

import { useMutation } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { createWebhook, rotateWebhookSecret, saveWebhook } from "@/app/actions/webhooks";
import { unwrap } from "@/lib/adapters/console/result";
import type { EventFamily } from "@/lib/features/events/filter";
import type { WebhookView } from "@/lib/features/webhooks/views";
import { DialogForm } from "../forms/dialog-form";
import { useEdits } from "../forms/edits";
import type { Edits } from "../forms/edits";
import { useDialogAction } from "../forms/use-dialog-action";
import { Button } from "../ui/button";
import { Callout } from "../ui/callout";
import { CopyField } from "../ui/copy-field";
import { DialogFooter, useCloseDialog } from "../ui/dialog";
import { RadioCards, TextField } from "../ui/field";
import { EventPicker } from "./event-picker";

const SCOPES = {
  all: { title: "All events", detail: "Everything in the audit log." },
  some: { title: "Chosen events", detail: "Only the types that you tick." },
};

interface Fields {
  readonly url: string;
  readonly description: string;
  readonly scope: keyof typeof SCOPES;
  readonly events: readonly string[];
}

const filterOf = ({ scope, events }: Fields): readonly string[] => (scope === "all" ? [] : events);

const obstacleIn = ({ scope, events }: Fields): string | null =>
  scope === "some" && events.length === 0 ? "Tick at least one type of event." : null;

interface FormProps {
  readonly families: readonly EventFamily[];
}

function FilterFields({ fields, bind, families }: Edits<Fields> & FormProps): ReactNode {
  return (
    <>
      <TextField
        label="Description"
        optional
        placeholder="Security monitoring"
        {...bind("description")}
      />
      <RadioCards label="Send" options={SCOPES} columns={2} {...bind("scope")} />
      {fields.scope === "some" && <EventPicker families={families} {...bind("events")} />}
    </>
  );
}

function ShownSecret({ secret }: { secret: string }): ReactNode {
  const close = useCloseDialog();
  return (
    <>
      <div className="space-y-4 p-5">
        <Callout tone="warn" title="Copy the secret now. It is not shown again." />
        <CopyField label="Secret" value={secret} />
        <p className="text-soft">
          Give it to the receiver, which checks each delivery with any Standard Webhooks library.
        </p>
      </div>
      <DialogFooter>
        {/* Away from the form's button, so that a double click can't lose the secret. */}
        <Button look="primary" className="mr-auto" onClick={close}>
          Done
        </Button>
      </DialogFooter>
    </>
  );
}

export function NewWebhookForm({ families }: FormProps): ReactNode {
  const router = useRouter();
  const edits = useEdits<Fields>({ url: "", description: "", scope: "all", events: [] });
  const { fields, bind } = edits;
  const action = useMutation({
    mutationFn: () => unwrap(createWebhook({ ...fields, events: filterOf(fields) })),
    onSuccess: () => router.refresh(),
  });
  if (action.data) return <ShownSecret secret={action.data.secret} />;
  return (
    <DialogForm action={action} submit="Add webhook" obstacle={obstacleIn(fields)}>
      <TextField
        label="Address"
        type="url"
        placeholder="https://example.com/hooks/rolebook"
        hint="It may hold a token or password. Only its host is shown afterwards."
        {...bind("url")}
      />
      <FilterFields {...edits} families={families} />
    </DialogForm>
  );
}

export function EditWebhookForm({
  webhook,
  families,
}: FormProps & { webhook: WebhookView }): ReactNode {
  const { id, origin, description, events, isTrusted } = webhook;
  const scope = events.length > 0 ? "some" : "all";
  const edits = useEdits<Fields>({ url: "", description: description ?? "", scope, events });
  const { fields, changed, bind } = edits;
  const action = useDialogAction(
    () =>
      saveWebhook(id, {
        url: changed.url,
        description: changed.description,
        events: changed.scope || changed.events ? filterOf(fields) : undefined,
      }),
    "Saved",
  );
  const trust = isTrusted ? " A new one may be private only if the server allows that." : "";
  return (
    <DialogForm action={action} submit="Save" obstacle={obstacleIn(fields)}>
      <TextField
        label="New address"
        type="url"
        optional
        placeholder={`${origin}/…`}
        hint={`Leave it empty to keep the address.${trust}`}
        {...bind("url")}
      />
      <FilterFields {...edits} families={families} />
    </DialogForm>
  );
}

export function RotateSecretForm({ id }: { id: number }): ReactNode {
  const router = useRouter();
  const action = useMutation({
    mutationFn: () => unwrap(rotateWebhookSecret(id)),
    onSuccess: () => router.refresh(),
  });
  return action.data ? (
    <ShownSecret secret={action.data} />
  ) : (
    <DialogForm action={action} submit="Rotate" />
  );
}
