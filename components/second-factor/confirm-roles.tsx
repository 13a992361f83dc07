"use client";

import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { chooseRoles } from "@/app/actions/account";
import { findFactorChoices } from "@/app/actions/second-factor";
import { problemsOf, unwrap } from "@/lib/adapters/console/result";
import type { Id } from "@/lib/engine/model/types";
import { Failure } from "../policy/problems";
import { Button } from "../ui/button";
import { buttonClass } from "../ui/button-class";
import { Link } from "../ui/link";
import { ProofForm } from "./proof-form";

/** What the server asked for, if it refused to activate roles for want of a second factor. */
export function factorAskedIn(error: Error | null): string | undefined {
  const [problem] = error ? problemsOf(error).items : [];
  return problem?.code === "unauthorized" ? problem.message : undefined;
}

interface ConfirmRolesProps {
  readonly asked: string;
  readonly roles: readonly Id[];
  /** Loaded afterwards, so that nothing seen in the old role stays in the browser's memory. */
  readonly destination: string;
  readonly onBack: () => void;
}

export function ConfirmRoles({ asked, roles, destination, onBack }: ConfirmRolesProps): ReactNode {
  const { data: choices, error } = useQuery({
    queryKey: ["factor choices"],
    queryFn: () => unwrap(findFactorChoices()),
  });
  return (
    <div className="space-y-4">
      <p role="status" className="font-medium">
        {asked}
      </p>
      {choices?.needs === "factor" && (
        <ProofForm
          choices={choices}
          submit="Activate"
          onProof={(proof) =>
            unwrap(chooseRoles(roles, proof)).then(() => window.location.assign(destination))
          }
        />
      )}
      {choices && choices.needs !== "factor" && (
        <Link href="/account" className={`${buttonClass({ look: "primary" })} w-full`}>
          Add a second factor
        </Link>
      )}
      {(choices ?? error) && (
        <Button look="quiet" className="w-full" onClick={onBack}>
          Back to your roles
        </Button>
      )}
      <Failure error={error} />
    </div>
  );
}
