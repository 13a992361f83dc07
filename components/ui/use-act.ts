import { useMutation } from "@tanstack/react-query";
import type { UseMutationResult } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import { toast } from "sonner";
import { problemsOf, unwrap } from "@/lib/console/result";
import type { Result } from "@/lib/console/result";

/** A server action with no form of its own. How it went is a toast, and the page is shown afresh. */
export function useAct<Input>(
  action: (input: Input) => Promise<Result<unknown>>,
  done: string,
): UseMutationResult<unknown, Error, Input> {
  const router = useRouter();
  return useMutation({
    mutationFn: (input) => unwrap(action(input)),
    onSuccess: () => void toast.success(done),
    onError: (error) => void toast.error(problemsOf(error).items[0]?.message),
    onSettled: () => router.refresh(),
  });
}
