import { useQuery } from "@tanstack/react-query";
import type { UseQueryResult } from "@tanstack/react-query";
import { useId } from "react";
import { unwrap } from "@/lib/console/result";
import type { Result } from "@/lib/console/result";
import { useSettled } from "../ui/use-settled";

/** Asks what a form would do, once it is complete and the typing has paused. */
export function useForeseen<Input, Value>(
  foresee: (input: Input) => Promise<Result<Value>>,
  input: Input | null,
): UseQueryResult<Value> {
  const settled = useSettled(JSON.stringify(input), 250);
  return useQuery({
    queryKey: [useId(), settled],
    queryFn: () => unwrap(foresee(JSON.parse(settled) as Input)),
    enabled: settled !== "null",
    staleTime: Infinity,
  });
}
