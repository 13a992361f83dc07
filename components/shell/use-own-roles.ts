import { keepPreviousData, useMutation, useQuery } from "@tanstack/react-query";
import type { UseMutationResult, UseQueryResult } from "@tanstack/react-query";
import { chooseRoles, findOwnRoles } from "@/app/actions/account";
import { unwrap } from "@/lib/adapters/console/result";
import type { Id } from "@/lib/engine/model/types";
import type { RoleChoice } from "@/lib/features/policy/own-access";
import type { Truncated } from "@/lib/features/views/refs";
import { useDebounced } from "../ui/use-debounced";

/** With more roles than this, a list of them offers a search. */
export const FEW_ROLES = 8;

/** "Leeds, York and 2 more". Empty for a role that is held everywhere. */
export function unitsInWords({ items, total }: RoleChoice["units"]): string {
  const more = total > items.length ? [`${(total - items.length).toLocaleString("en")} more`] : [];
  return new Intl.ListFormat("en-GB").format([...items.map(({ name }) => name), ...more]);
}

export function useOwnRoles(
  typed: string,
  initial?: Truncated<RoleChoice>,
): UseQueryResult<Truncated<RoleChoice>> {
  const search = useDebounced(typed);
  return useQuery({
    queryKey: ["own roles", search],
    queryFn: () => unwrap(findOwnRoles(search)),
    initialData: search ? undefined : initial,
    staleTime: Infinity,
    placeholderData: keepPreviousData,
  });
}

/**
 * Reloads `destination` afterwards, so that nothing seen in the old role stays in the browser's
 * memory.
 */
export function useChooseRoles(destination: string): UseMutationResult<void, Error, readonly Id[]> {
  return useMutation({
    mutationFn: (roles) => unwrap(chooseRoles(roles)),
    onSuccess: () => window.location.assign(destination),
  });
}
