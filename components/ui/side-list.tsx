import clsx from "clsx";
import { Plus } from "lucide-react";
import type { ReactNode } from "react";
import { QueryLink } from "./query-controls";

interface SideListProps {
  /** The parameter that holds the chosen id. Without it, something new is being made. */
  readonly param: string;
  readonly chosen: number | undefined;
  readonly create: string;
  readonly items: readonly {
    readonly id: number;
    readonly name: string;
    readonly detail: ReactNode;
  }[];
}

/** What can be opened in the editor beside it. */
export function SideList({ param, chosen, create, items }: SideListProps): ReactNode {
  const item = (id: number | undefined, content: ReactNode): ReactNode => (
    <li key={id ?? "new"}>
      <QueryLink
        param={param}
        value={id?.toString()}
        aria-current={id === chosen || undefined}
        className={clsx(
          "block rounded-lg px-2.5 py-1.5",
          id === chosen ? "bg-accent-wash text-accent" : "hover:bg-wash",
        )}
      >
        {content}
      </QueryLink>
    </li>
  );
  return (
    <ul className="max-h-56 space-y-0.5 overflow-y-auto p-1.5 md:max-h-[30rem]">
      {item(
        undefined,
        <span className="flex items-center gap-1.5 py-0.5 font-medium">
          <Plus /> {create}
        </span>,
      )}
      {items.map(({ id, name, detail }) =>
        item(
          id,
          <>
            <span className="block font-medium">{name}</span>
            <span className="block text-xs text-soft">{detail}</span>
          </>,
        ),
      )}
    </ul>
  );
}
