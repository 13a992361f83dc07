"use client";

import { useState } from "react";
import type { ReactNode } from "react";
import type { Result } from "@/lib/adapters/console/result";
import { TextArea } from "../ui/field";
import { DialogForm } from "./dialog-form";
import { useDialogAction } from "./use-dialog-action";

interface NoteFormProps<Value> {
  readonly send: (note: string) => Promise<Result<Value>>;
  readonly submit: string;
  readonly done: string | ((value: Value) => string);
  readonly label?: string;
  readonly hint?: string;
}

/** A confirmation, with a few words for the audit log. */
export function NoteForm<Value>({
  send,
  submit,
  done,
  label = "Note",
  hint = "It goes in the audit log.",
}: NoteFormProps<Value>): ReactNode {
  const [note, setNote] = useState("");
  return (
    <DialogForm action={useDialogAction(() => send(note), done)} submit={submit}>
      <TextArea label={label} optional hint={hint} value={note} onChange={setNote} />
    </DialogForm>
  );
}
