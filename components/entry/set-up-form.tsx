"use client";

import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import type { ReactNode } from "react";
import { setUpRolebook } from "@/app/actions/links";
import { unwrap } from "@/lib/adapters/console/result";
import type { SampleSignIn } from "@/lib/adapters/set-up/set-up";
import { CopyField } from "../ui/copy-field";
import { RadioCards, TextField } from "../ui/field";
import { FileDrop } from "../ui/file-drop";
import { ActionForm } from "./action-form";
import { useNewPassword } from "./new-password";
import { Panel } from "./panel";
import { signInWithPassword } from "./sign-in";

const STARTS = {
  sample: {
    title: "The sample organisation",
    detail: "A made-up hospital with two sites and a finance office, to look around in.",
  },
  files: { title: "My own files", detail: "Tables of roles and people, or a policy file." },
  empty: { title: "An empty policy", detail: "Create roles by hand, or import them later." },
};

function SampleSignIns({
  accounts,
  onContinue,
}: {
  accounts: readonly SampleSignIn[];
  onContinue: () => Promise<void>;
}): ReactNode {
  const action = useMutation({ mutationFn: onContinue });
  return (
    <Panel
      title="The sample organisation is ready"
      lead="You can also sign in as these sample people. Their passwords are shown only now."
      isWide
    >
      <ActionForm action={action} submit="Continue as administrator">
        <ul className="divide-y rounded-xl border">
          {accounts.map(({ name, tries, password }) => (
            <li key={name} className="grid items-center gap-2 p-3.5 sm:grid-cols-2">
              <div>
                <p className="font-medium">{name}</p>
                <p className="text-xs text-soft">{tries}</p>
              </div>
              <CopyField label={`Password of ${name}`} value={password} />
            </li>
          ))}
        </ul>
      </ActionForm>
    </Panel>
  );
}

export function SetUpForm({ token }: { token: string }): ReactNode {
  const [name, setName] = useState("");
  const password = useNewPassword();
  const [start, setStart] = useState<keyof typeof STARTS>("sample");
  const [files, setFiles] = useState<File[]>([]);
  const signIn = (): Promise<void> => signInWithPassword(name, password.read());

  const action = useMutation({
    async mutationFn() {
      const form = new FormData();
      for (const [key, value] of Object.entries({ token, name, password: password.read(), start }))
        form.append(key, value);
      if (start === "files") for (const file of files) form.append("files", file);
      const samples = await unwrap(setUpRolebook(form));
      if (samples.length === 0) await signIn();
      return samples;
    },
  });

  if (action.data?.length) return <SampleSignIns accounts={action.data} onContinue={signIn} />;
  return (
    <Panel title="Set up Rolebook" lead="You will be its first administrator.">
      <ActionForm action={action} submit="Set up">
        <TextField
          label="Your user name"
          autoComplete="username"
          autoCapitalize="none"
          value={name}
          onChange={setName}
        />
        {password.fields}
        <RadioCards label="Start with" options={STARTS} value={start} onChange={setStart} />
        {start === "files" && <FileDrop files={files} onChange={setFiles} />}
      </ActionForm>
    </Panel>
  );
}
