"use client";

import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { prepareLink } from "@/app/actions/links";
import { unwrap } from "@/lib/adapters/console/result";
import { ActionForm } from "./action-form";
import { goToProvider } from "./sign-in";

/**
 * With the token of a one-time link, whoever signs in at the provider is linked to that link's
 * user.
 */
export function ProviderButton({
  name,
  token = null,
}: {
  name: string;
  token?: string | null;
}): ReactNode {
  const action = useMutation({ mutationFn: () => unwrap(prepareLink(token)).then(goToProvider) });
  return <ActionForm action={action} submit={`Continue with ${name}`} />;
}

export function OrWithPassword(): ReactNode {
  return (
    <p className="flex items-center gap-3 text-xs text-soft before:flex-1 before:border-t after:flex-1 after:border-t">
      or with a password
    </p>
  );
}
