"use client";

import { QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { useEffect, useState } from "react";
import type { CSSProperties, ReactNode } from "react";
import { Toaster } from "sonner";
import { keepPresses } from "../ui/keep-presses";

const TOAST_COLOURS = {
  "--normal-bg": "var(--color-raised)",
  "--normal-text": "var(--color-ink)",
  "--normal-border": "var(--color-edge)",
  fontFamily: "inherit",
} as CSSProperties;

export function Providers({ children }: { children: ReactNode }): ReactNode {
  // Nothing is cached once unused, and being offline is no reason to wait: the server may be on this very machine.
  const [client] = useState(
    () =>
      new QueryClient({
        defaultOptions: {
          queries: { retry: false, gcTime: 0, refetchOnWindowFocus: false, networkMode: "always" },
          mutations: { networkMode: "always" },
        },
      }),
  );
  useEffect(() => keepPresses(), []);
  return (
    <QueryClientProvider client={client}>
      {children}
      {/* Over the empty middle of the header. Where a toast does lie on a control, a click goes through it. */}
      <Toaster
        style={TOAST_COLOURS}
        position="top-center"
        offset={6}
        mobileOffset={{ top: 6 }}
        duration={6000}
        toastOptions={{ className: "pointer-events-none! py-2.5!" }}
      />
    </QueryClientProvider>
  );
}
