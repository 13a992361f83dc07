"use client";

import { useState } from "react";
import type { ReactNode } from "react";
import { giveSecondFactor } from "@/app/actions/second-factor";
import { unwrap } from "@/lib/adapters/console/result";
import type { FactorChoices } from "@/lib/features/identity/own-factors";
import { AddFactor } from "../second-factor/add-factor";
import { ProofForm } from "../second-factor/proof-form";
import { RecoveryCodes } from "../second-factor/recovery-codes";
import { Panel } from "./panel";
import { SignOutButton } from "./role-chooser";
import { enterConsole } from "./sign-in";

/** For a session that must give a second factor, or add its first, before anything else. */
export function SecondStep({ name, choices }: { name: string; choices: FactorChoices }): ReactNode {
  const [codes, setCodes] = useState<readonly string[]>([]);
  const signOut = (
    <>
      Signing in as {name} <SignOutButton />
    </>
  );
  if (codes.length > 0) {
    return (
      <Panel title="Your second factor is ready">
        <RecoveryCodes codes={codes} onDone={enterConsole} />
      </Panel>
    );
  }
  if (choices.needs !== "factor") {
    return (
      <Panel
        title="Add a second factor"
        lead="Your organisation requires one. You will use it each time you sign in."
        footer={signOut}
      >
        <AddFactor
          choices={choices}
          onAdded={(given) => (given.length > 0 ? setCodes(given) : enterConsole())}
        />
      </Panel>
    );
  }
  return (
    <Panel
      title="Confirm it is you"
      lead="Use your second factor to finish signing in."
      footer={
        <>
          <p>Lost your device and your codes? An administrator can reset your second factor.</p>
          {signOut}
        </>
      }
    >
      <ProofForm
        choices={choices}
        submit="Sign in"
        onProof={(proof) => unwrap(giveSecondFactor(proof)).then(enterConsole)}
      />
    </Panel>
  );
}
