import { Settings } from "lucide-react";
import type { ReactNode } from "react";
import { ViewerProvider } from "@/components/context/viewer";
import { AccountMenu } from "@/components/shell/account-menu";
import { Navigation, NavigationDrawer } from "@/components/shell/navigation";
import { RoleSwitcher } from "@/components/shell/role-switcher";
import { Badge } from "@/components/ui/badge";
import { buttonClass } from "@/components/ui/button-class";
import { Link } from "@/components/ui/link";
import { currentViewer } from "@/lib/adapters/console/caller";

export default async function ConsoleLayout({
  children,
}: {
  children: ReactNode;
}): Promise<ReactNode> {
  const viewer = await currentViewer();
  return (
    <ViewerProvider viewer={viewer}>
      <a
        href="#content"
        className="floating fixed -top-20 left-3 px-3 py-2 focus:top-3 print:hidden"
      >
        Skip to the content
      </a>
      <aside className="fixed inset-y-0 left-0 w-56 overflow-y-auto border-r bg-surface max-lg:hidden print:hidden">
        <Navigation />
      </aside>
      <div className="lg:pl-56 print:pl-0">
        <header className="sticky top-0 z-30 flex h-14 items-center gap-2.5 border-b bg-surface px-4 lg:px-8 print:hidden">
          <NavigationDrawer />
          <span className="flex-1 whitespace-nowrap max-sm:*:hidden">
            {viewer.hasSampleData && <Badge>Sample data</Badge>}
          </span>
          <RoleSwitcher active={viewer.roles} />
          {viewer.allowed.includes("rolebook:read-policy") && (
            <Link
              href="/settings"
              aria-label="Settings"
              title="Settings"
              className={buttonClass({ look: "quiet", size: "icon" })}
            >
              <Settings />
            </Link>
          )}
          <AccountMenu name={viewer.name} displayName={viewer.displayName} />
        </header>
        <main id="content" className="px-4 py-6 lg:px-8 lg:py-7 print:p-0">
          {viewer.hasSampleData && (
            <p className="-mt-3 mb-2 sm:hidden">
              <Badge>Sample</Badge>
            </p>
          )}
          {children}
        </main>
      </div>
    </ViewerProvider>
  );
}
