import { useQuery } from "@tanstack/react-query";
import type { UseQueryResult } from "@tanstack/react-query";
import { useId } from "react";
import { unwrap } from "@/lib/adapters/console/result";
import type { Result } from "@/lib/adapters/console/result";
import { useDebounced } from "../ui/use-debounced";

/** Fetches a preview of what a form would do, once the form is complete and typing has paused. */
export function usePreview<Input, Value>(
  fetchPreview: (input: Input) => Promise<Result<Value>>,
  input: Input | null,
): UseQueryResult<Value> {
  const typed = JSON.stringify(input);
  const settled = useDebounced(typed, 250);
  return useQuery({
    // Keyed by the current input, so that the preview of an earlier input can't block the form.
    queryKey: [useId(), typed],
    queryFn: () => unwrap(fetchPreview(JSON.parse(typed) as Input)),
    enabled: typed === settled && input !== null,
    staleTime: Infinity,
  });
}
