import { useMutation } from "@tanstack/react-query";
import type { UseMutationResult } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import { startTransition } from "react";
import { toast } from "sonner";
import { unwrap } from "@/lib/adapters/console/result";
import type { Result } from "@/lib/adapters/console/result";
import { useCloseDialog } from "../ui/dialog";

/** Runs a dialog's server action. On success, refreshes the page and closes the dialog. */
export function useDialogAction<Value>(
  action: () => Promise<Result<Value>>,
  done: string | ((value: Value) => string),
): UseMutationResult<Value, Error, void> {
  const router = useRouter();
  const close = useCloseDialog();
  return useMutation({
    mutationFn: () => unwrap(action()),
    onSuccess(value) {
      toast.success(typeof done === "string" ? done : done(value));
      startTransition(() => {
        close?.();
        router.refresh();
      });
    },
  });
}
