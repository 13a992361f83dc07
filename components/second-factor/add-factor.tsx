"use client";

import { startRegistration } from "@simplewebauthn/browser";
import type { PublicKeyCredentialCreationOptionsJSON } from "@simplewebauthn/browser";
import { useMutation } from "@tanstack/react-query";
import { useMemo, useState } from "react";
import type { ReactNode } from "react";
import { encode } from "uqr";
import {
  finishAddingAuthenticator,
  finishAddingPasskey,
  startAddingAuthenticator,
  startAddingPasskey,
} from "@/app/actions/second-factor";
import { unwrap } from "@/lib/adapters/console/result";
import type { FactorChoices, Proof } from "@/lib/features/identity/own-factors";
import type { AuthenticatorOffer } from "@/lib/features/second-factor/authenticator";
import { Failure } from "../policy/problems";
import { Button } from "../ui/button";
import { Callout } from "../ui/callout";
import { CopyField } from "../ui/copy-field";
import { RadioCards, TextField } from "../ui/field";
import { askBrowser } from "./ask-browser";
import { ProofForm } from "./proof-form";
import { StepForm } from "./step-form";

const KINDS = {
  passkey: {
    title: "Passkey",
    detail: "Your fingerprint, face, device PIN or a security key. A fake site can't use it.",
  },
  authenticator: {
    title: "Authenticator app",
    detail: "An app on your phone that shows a new six-digit code every 30 seconds.",
  },
};

type Offer = AuthenticatorOffer | PublicKeyCredentialCreationOptionsJSON;

/** Black on white in both themes, as some apps can't read the reverse. */
function QrCode({ text }: { text: string }): ReactNode {
  const { size, data } = useMemo(() => encode(text, { border: 4 }), [text]);
  const squares = data.flatMap((row, y) => row.map((on, x) => (on ? `M${x} ${y}h1v1h-1z` : "")));
  return (
    <svg
      role="img"
      aria-label="QR code for your authenticator app"
      viewBox={`0 0 ${size} ${size}`}
      shapeRendering="crispEdges"
      className="mx-auto size-52! rounded-lg border"
    >
      <rect width={size} height={size} fill="#fff" />
      <path d={squares.join("")} fill="#000" />
    </svg>
  );
}

interface AddFactorProps {
  readonly choices: FactorChoices;
  /** A first factor comes with recovery codes. */
  readonly onAdded: (recoveryCodes: readonly string[]) => void;
}

function Finish({
  choices,
  offer,
  onAdded,
  onRestart,
}: AddFactorProps & { offer: Offer; onRestart: () => void }): ReactNode {
  const isApp = "seed" in offer;
  const [name, setName] = useState(isApp ? "Phone" : "This device");
  const [code, setCode] = useState("");
  const action = useMutation({
    async mutationFn() {
      if (isApp) return unwrap(finishAddingAuthenticator(name, code));
      const answer = await askBrowser(choices.url, () => startRegistration({ optionsJSON: offer }));
      return unwrap(finishAddingPasskey(name, answer));
    },
    onSuccess: (codes) => onAdded(codes),
  });
  return (
    <div className="space-y-4">
      <StepForm
        submit={isApp ? "Add authenticator app" : "Create passkey"}
        busy={action.isPending || action.isSuccess}
        onSubmit={() => action.mutate()}
      >
        {isApp && (
          <>
            <p>Scan this with your authenticator app, or type the setup key into it.</p>
            <QrCode text={offer.uri} />
            <CopyField label="Setup key" value={offer.seed} lines={2} />
            <TextField
              autoFocus
              label="Code"
              hint="The six digits that the app now shows."
              inputMode="numeric"
              autoComplete="one-time-code"
              value={code}
              onChange={setCode}
            />
          </>
        )}
        <TextField
          autoFocus={!isApp}
          label="Name"
          hint="To tell it from your others."
          maxLength={60}
          pattern=".*\S.*"
          value={name}
          onChange={setName}
        />
      </StepForm>
      <Button look="quiet" className="w-full" onClick={onRestart}>
        Start again
      </Button>
      <Failure error={action.error} />
    </div>
  );
}

export function AddFactor({ choices, onAdded }: AddFactorProps): ReactNode {
  const obstacles = { passkey: choices.whyNoPasskeys, authenticator: choices.whyNoAuthenticator };
  const [kind, setKind] = useState<keyof typeof KINDS>(
    obstacles.passkey ? "authenticator" : "passkey",
  );
  const [offer, setOffer] = useState<Offer | null>(null);
  if (offer)
    return (
      <Finish choices={choices} offer={offer} onAdded={onAdded} onRestart={() => setOffer(null)} />
    );

  async function start(proof: Proof): Promise<void> {
    if (kind === "passkey") setOffer(await unwrap(startAddingPasskey(proof)));
    else setOffer(await unwrap(startAddingAuthenticator(proof)));
  }
  return (
    <div className="space-y-4">
      <RadioCards label="What to add" options={KINDS} value={kind} onChange={setKind} />
      {obstacles[kind] ? (
        <Callout tone="warn" role="status" title="This can't be used here yet">
          {obstacles[kind]}
        </Callout>
      ) : (
        <>
          {choices.needs === "factor" && (
            <p className="text-soft">First confirm it is you, with a factor that you have.</p>
          )}
          <ProofForm choices={choices} submit="Continue" onProof={start} />
        </>
      )}
    </div>
  );
}
