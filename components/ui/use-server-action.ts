import { useMutation } from "@tanstack/react-query";
import type { UseMutationResult } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import { toast } from "sonner";
import { problemsOf, unwrap } from "@/lib/adapters/console/result";
import type { Result } from "@/lib/adapters/console/result";

/** Runs a server action that has no form. Shows the result as a toast, and refreshes the page. */
export function useServerAction<Input, Value>(
  action: (input: Input) => Promise<Result<Value>>,
  done: string | ((value: Value) => string),
): UseMutationResult<Value, Error, Input> {
  const router = useRouter();
  return useMutation({
    mutationFn: (input) => unwrap(action(input)),
    onSuccess: (value) => void toast.success(typeof done === "string" ? done : done(value)),
    onError: (error) => void toast.error(problemsOf(error).items[0]?.message),
    onSettled: () => router.refresh(),
  });
}
