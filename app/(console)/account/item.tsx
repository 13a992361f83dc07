import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";

interface ItemProps {
  readonly icon: LucideIcon;
  readonly title: ReactNode;
  readonly action: ReactNode;
  readonly children: ReactNode;
}

export function Item({ icon: Icon, title, action, children }: ItemProps): ReactNode {
  return (
    <li className="flex items-center gap-3 px-4 py-3">
      <Icon className="text-soft" />
      <div className="min-w-0 flex-1">
        <p className="flex flex-wrap items-center gap-x-2 font-medium wrap-anywhere">{title}</p>
        <p className="text-xs text-soft">{children}</p>
      </div>
      {action}
    </li>
  );
}
