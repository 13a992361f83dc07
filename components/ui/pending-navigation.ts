// The address changes only once the server has answered. A filter that is set before then must
// build on the address that was asked for, or it would drop the filter before it.

interface Navigation {
  readonly from: URL;
  readonly to: URL;
}

let latest: Navigation | null = null;
const listeners = new Set<() => void>();

export function noteNavigation(url: string): void {
  latest = { from: new URL(window.location.href), to: new URL(url, window.location.href) };
  for (const listener of listeners) listener();
}

export function latestNavigation(): Navigation | null {
  return latest;
}

export function subscribeToNavigation(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

/** The parameters that the page will have, once any navigation within it has finished. */
export function pendingParams(path: string, shown: URLSearchParams): URLSearchParams {
  if (latest?.from.pathname !== path || latest.to.pathname !== path) return shown;
  return latest.from.searchParams.toString() === shown.toString() ? latest.to.searchParams : shown;
}
