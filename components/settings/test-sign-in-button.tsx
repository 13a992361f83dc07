"use client";

import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { toast } from "sonner";
import { beginTestSignIn } from "@/app/actions/settings";
import { problemsOf, unwrap } from "@/lib/adapters/console/result";
import { Button } from "../ui/button";

export function TestSignInButton({ label }: { label: string }): ReactNode {
  const { mutate, isPending } = useMutation({
    mutationFn: () => unwrap(beginTestSignIn()),
    onSuccess: (address) => window.location.assign(address),
    onError: (error) => void toast.error(problemsOf(error).items[0]?.message),
  });
  return (
    <Button disabled={isPending} onClick={() => mutate()}>
      {label}
    </Button>
  );
}
