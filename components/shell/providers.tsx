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
  // Queries are not cached once unused. They also run when the browser is offline, since the server
  // may be on the same machine.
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
      {/* Toasts appear over the empty middle of the header, and let clicks through to any
          control beneath. */}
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
