import { useQuery } from "@tanstack/react-query";
import type { UseQueryResult } from "@tanstack/react-query";
import { useId } from "react";
import { unwrap } from "@/lib/adapters/console/result";
import type { Result } from "@/lib/adapters/console/result";
import { useDebounced } from "../ui/use-debounced";

/** Asks what a form would do, once it is complete and the typing has paused. */
export function usePreview<Input, Value>(
  fetchPreview: (input: Input) => Promise<Result<Value>>,
  input: Input | null,
): UseQueryResult<Value> {
  const typed = JSON.stringify(input);
  const settled = useDebounced(typed, 250);
  return useQuery({
    // By what is typed now, so that the answer to an earlier input can't hold the form back.
    queryKey: [useId(), typed],
    queryFn: () => unwrap(fetchPreview(JSON.parse(typed) as Input)),
    enabled: typed === settled && input !== null,
    staleTime: Infinity,
  });
}
