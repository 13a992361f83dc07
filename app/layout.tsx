import { cookies, headers } from "next/headers";
import type { ReactNode } from "react";
import { Providers } from "@/components/shell/providers";
import { EARLY_PRESS_SCRIPT } from "@/components/ui/early-press";
import { ZoneProvider } from "@/components/ui/time";
import { readerZone } from "@/lib/adapters/console/zone";
import "./globals.css";

export default async function RootLayout({
  children,
}: {
  children: ReactNode;
}): Promise<ReactNode> {
  const theme = (await cookies()).get("theme")?.value;
  const nonce = (await headers()).get("content-security-policy")?.match(/'nonce-([^']+)'/)?.[1];
  return (
    <html lang="en" data-theme={theme}>
      <body>
        {/* Browsers hide a nonce from scripts, which React would take for a mismatch. */}
        <script
          nonce={nonce}
          suppressHydrationWarning
          dangerouslySetInnerHTML={{ __html: EARLY_PRESS_SCRIPT }}
        />
        <ZoneProvider zone={await readerZone()}>
          <Providers>{children}</Providers>
        </ZoneProvider>
      </body>
    </html>
  );
}
