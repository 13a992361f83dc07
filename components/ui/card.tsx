import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";

interface CardProps {
  readonly title?: string;
  readonly hint?: ReactNode;
  readonly actions?: ReactNode;
  readonly children: ReactNode;
}

export function Card({ title, hint, actions, children }: CardProps): ReactNode {
  return (
    <section
      aria-label={title}
      className="min-w-0 divide-y rounded-xl border bg-surface shadow-card"
    >
      {title && (
        <header className="flex min-h-12 flex-wrap items-center gap-x-3 gap-y-2 px-4 py-2.5">
          <div className="min-w-32 flex-1">
            <h2 className="font-semibold">{title}</h2>
            {hint && <p className="text-xs text-soft">{hint}</p>}
          </div>
          {actions}
        </header>
      )}
      {children}
    </section>
  );
}

export function Toolbar({ children }: { children: ReactNode }): ReactNode {
  return <div className="flex flex-wrap items-center gap-2 p-3 print:hidden">{children}</div>;
}

interface EmptyProps {
  readonly icon: LucideIcon;
  readonly title: string;
  readonly children?: ReactNode;
  readonly action?: ReactNode;
}

export function Empty({ icon: Icon, title, children, action }: EmptyProps): ReactNode {
  return (
    <div className="flex flex-col items-center gap-1 px-6 py-12 text-center">
      <span className="mb-2 grid size-10 place-items-center rounded-xl bg-wash text-soft">
        <Icon className="size-5!" />
      </span>
      <p className="font-medium">{title}</p>
      {children && <p className="max-w-sm text-soft">{children}</p>}
      {action && <div className="mt-3 flex flex-wrap justify-center gap-2">{action}</div>}
    </div>
  );
}

/** A main column and a narrow one, stacked on a small screen. */
export function Columns({ children, aside }: { children: ReactNode; aside: ReactNode }): ReactNode {
  return (
    <div className="grid items-start gap-5 xl:grid-cols-[minmax(0,1fr)_18.5rem]">
      <div className="min-w-0 space-y-5">{children}</div>
      <div className="min-w-0 space-y-5">{aside}</div>
    </div>
  );
}

export function Facts({ facts }: { facts: Record<string, ReactNode> }): ReactNode {
  return (
    <dl className="space-y-3 p-4">
      {Object.entries(facts).map(([term, value]) => (
        <div key={term}>
          <dt className="text-xs text-soft">{term}</dt>
          <dd className="mt-0.5">{value}</dd>
        </div>
      ))}
    </dl>
  );
}
