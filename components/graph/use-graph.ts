import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useRef, useState } from "react";
import { findGraph } from "@/app/actions/editors";
import { unwrap } from "@/lib/adapters/console/result";
import type { Id } from "@/lib/engine/model/types";
import type { Graph, Neighbourhood } from "@/lib/features/authoring/graph";
import { DRAFT } from "../context/use-draft";
import { adjustLayout, layOut } from "./layout";
import type { Places } from "./layout";

export interface Drawing {
  readonly graph: Graph;
  readonly places: Places;
  /**
   * Changes whenever the roles are laid out afresh or more are shown, which is when the view should
   * be fitted to them.
   */
  readonly layout: string;
}

export interface GraphControl {
  readonly drawing: Drawing | undefined;
  readonly error: Error | null;
  expand(role: Id, side: "seniors" | "juniors"): void;
  /** Starts again from one role's neighbourhood. */
  focusOn(role: Id): void;
  layOutAgain(): void;
}

/** The roles on screen and their positions, which are kept when the data is refetched. */
export function useGraph(initialFocus: Id | null): GraphControl {
  const [view, setView] = useState({
    focus: initialFocus,
    start: 0,
    layout: 0,
    expansions: [] as Neighbourhood["expansions"],
  });
  const last = useRef<{ drawing: Drawing; view: typeof view }>(undefined);

  const { data, error } = useQuery({
    queryKey: [DRAFT, "graph", view],
    placeholderData: keepPreviousData,
    structuralSharing: false,
    async queryFn({ signal }): Promise<Drawing> {
      const old = last.current?.view.start === view.start ? last.current : undefined;
      const shown = old?.drawing.graph.nodes.map(({ id }) => id) ?? [];
      const expansions = view.expansions.slice(old?.view.expansions.length);
      const graph = await unwrap(
        findGraph({ focus: old?.drawing.graph.focus ?? view.focus, shown, expansions }),
      );
      const places =
        old?.view.layout === view.layout ? adjustLayout(old.drawing.places, graph) : layOut(graph);
      const drawing = { graph, places, layout: `${view.layout} ${view.expansions.length}` };
      if (!signal.aborted) last.current = { drawing, view };
      return drawing;
    },
  });

  return {
    drawing: data,
    error,
    expand: (role, side) =>
      setView((old) => ({ ...old, expansions: [...old.expansions, { role, side }] })),
    focusOn: (focus) =>
      setView((old) => ({ focus, start: old.start + 1, layout: old.layout + 1, expansions: [] })),
    layOutAgain: () => setView((old) => ({ ...old, layout: old.layout + 1 })),
  };
}
