"use client";

import { startAuthentication } from "@simplewebauthn/browser";
import { useMutation } from "@tanstack/react-query";
import { signIn } from "next-auth/react";
import { useState } from "react";
import type { ReactNode } from "react";
import { prepareLink } from "@/app/actions/links";
import { startPasskeyProof } from "@/app/actions/second-factor";
import { unwrap } from "@/lib/adapters/console/result";
import type { FactorChoices, Proof } from "@/lib/features/identity/own-factors";
import { Failure } from "../policy/problems";
import { Button } from "../ui/button";
import { Callout } from "../ui/callout";
import { TextField } from "../ui/field";
import { askBrowser } from "./ask-browser";
import { StepForm } from "./step-form";

interface ProofFormProps {
  readonly choices: FactorChoices;
  readonly submit: string;
  /** Throws a refusal. The form stays busy after success, until it is replaced. */
  readonly onProof: (proof: Proof) => Promise<unknown>;
}

async function passkeyProof(url: string): Promise<Proof> {
  const optionsJSON = await unwrap(startPasskeyProof());
  const answer = await askBrowser(url, () => startAuthentication({ optionsJSON }));
  return { kind: "passkey", answer: { ...answer, clientExtensionResults: {} } };
}

async function signInAgain(): Promise<void> {
  await unwrap(prepareLink(null));
  await signIn("sso", { callbackUrl: "/account" }, { prompt: "login", max_age: "0" });
}

function ByFactor({ choices, submit, onProof }: ProofFormProps): ReactNode {
  const { hasPasskey, hasAuthenticator, whyNoPasskeys, url } = choices;
  const offersPasskey = hasPasskey && !whyNoPasskeys;
  const [isRecovery, setRecovery] = useState(!offersPasskey && !hasAuthenticator);
  const [code, setCode] = useState("");
  const action = useMutation({
    mutationFn: async (kind: "passkey" | "authenticator" | "recovery-code") =>
      onProof(kind === "passkey" ? await passkeyProof(url) : { kind, code }),
  });
  const isBusy = action.isPending || action.isSuccess;
  return (
    <div className="space-y-4">
      {hasPasskey && whyNoPasskeys && <Callout tone="warn">{whyNoPasskeys}</Callout>}
      {offersPasskey && (
        <StepForm
          submit="Use a passkey"
          busy={isBusy && action.variables === "passkey"}
          onSubmit={() => action.mutate("passkey")}
        />
      )}
      {(isRecovery || hasAuthenticator) && (
        <StepForm
          key={String(isRecovery)}
          submit={submit}
          isSecond={offersPasskey}
          busy={isBusy && action.variables !== "passkey"}
          onSubmit={() => action.mutate(isRecovery ? "recovery-code" : "authenticator")}
        >
          <TextField
            autoFocus
            autoCapitalize="none"
            spellCheck={false}
            maxLength={100}
            value={code}
            onChange={setCode}
            {...(isRecovery
              ? {
                  label: "Recovery code",
                  hint: "One of the codes that you saved. Each works once.",
                }
              : {
                  label: "Code",
                  hint: "The six digits in your authenticator app.",
                  inputMode: "numeric",
                  autoComplete: "one-time-code",
                })}
          />
        </StepForm>
      )}
      {(!isRecovery || hasAuthenticator) && (
        <Button
          look="quiet"
          className="w-full"
          onClick={() => {
            setRecovery(!isRecovery);
            setCode("");
          }}
        >
          {isRecovery ? "Use your authenticator app" : "Use a recovery code"}
        </Button>
      )}
      <Failure error={action.error} />
    </div>
  );
}

function WithoutFactor({ choices: { needs }, submit, onProof }: ProofFormProps): ReactNode {
  const [password, setPassword] = useState("");
  const action = useMutation({
    mutationFn: () =>
      needs === "new-sign-in"
        ? signInAgain()
        : onProof(needs === "password" ? { kind: "password", password } : { kind: "sign-in" }),
  });
  return (
    <div className="space-y-4">
      <StepForm
        submit={needs === "new-sign-in" ? "Sign in again" : submit}
        busy={action.isPending || action.isSuccess}
        onSubmit={() => action.mutate()}
      >
        {needs === "new-sign-in" && (
          <p className="text-soft">First sign in at your provider again, to confirm it is you.</p>
        )}
        {needs === "password" && (
          <TextField
            label="Your password"
            hint="To confirm that it is you."
            type="password"
            autoComplete="current-password"
            value={password}
            onChange={setPassword}
          />
        )}
      </StepForm>
      <Failure error={action.error} />
    </div>
  );
}

/** Asks people to prove who they are, with the best that they have. */
export function ProofForm(props: ProofFormProps): ReactNode {
  return props.choices.needs === "factor" ? <ByFactor {...props} /> : <WithoutFactor {...props} />;
}
