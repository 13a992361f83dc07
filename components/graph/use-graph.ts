import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useRef, useState } from "react";
import type { RefObject } from "react";
import { findGraph } from "@/app/actions/editors";
import { unwrap } from "@/lib/adapters/console/result";
import type { Id } from "@/lib/engine/model/types";
import type { Graph, Neighbourhood } from "@/lib/features/authoring/graph";
import { DRAFT } from "../context/use-draft";
import { adjustLayout, layOut, withUnlinked } from "./layout";
import type { Layout, Places } from "./layout";
import { legibleWidthOf, openingView } from "./viewport";

export interface Drawing extends Layout {
  readonly graph: Graph;
  /**
   * Changes whenever the roles are laid out afresh or more are shown, which is when the view should
   * go to `opening`.
   */
  readonly layout: string;
  readonly opening: ReturnType<typeof openingView>;
}

export interface GraphControl {
  readonly drawing: Drawing | undefined;
  readonly error: Error | null;
  expand(role: Id, side: "seniors" | "juniors"): void;
  /** Starts again from one role's neighbourhood, or from its page of the unlinked roles. */
  focusOn(role: Id): void;
  turnTo(page: number): void;
  layOutAgain(): void;
}

/** The roles on screen and their positions, which are kept when the data is refetched. */
export function useGraph(
  initialFocus: Id | null,
  frame: RefObject<HTMLElement | null>,
): GraphControl {
  const [view, setView] = useState({
    focus: initialFocus,
    page: null as number | null,
    start: 0,
    layout: 0,
    expansions: [] as Neighbourhood["expansions"],
  });
  const last = useRef<{ graph: Graph; tree: Places; view: typeof view }>(undefined);

  const { data, error } = useQuery({
    queryKey: [DRAFT, "graph", view],
    placeholderData: keepPreviousData,
    structuralSharing: false,
    async queryFn({ signal }): Promise<Drawing> {
      const old = last.current?.view.start === view.start ? last.current : undefined;
      const isSameLayout = old?.view.layout === view.layout;
      // A role that has lost its last link keeps its place until the roles are laid out afresh.
      const linked = new Set(old?.graph.links.flatMap(({ senior, junior }) => [senior, junior]));
      const graph = await unwrap(
        findGraph({
          focus: old?.graph.focus ?? view.focus,
          shown: [...(old?.tree.keys() ?? [])].filter((id) => isSameLayout || linked.has(id)),
          expansions: view.expansions.slice(old?.view.expansions.length),
          page: view.page ?? old?.graph.unlinked.number ?? null,
        }),
      );
      const size = frame.current?.getBoundingClientRect() ?? new DOMRect();
      const width = legibleWidthOf(size);
      const shape = { ...graph, nodes: graph.nodes.filter(({ isInTree }) => isInTree) };
      const tree = isSameLayout ? adjustLayout(old.tree, shape, width) : layOut(shape, width);
      const unlinked = graph.nodes.flatMap(({ id, isInTree }) => (isInTree ? [] : id));
      const drawn = withUnlinked(tree, unlinked, width);
      const anchor = view.expansions.at(-1)?.role ?? view.focus ?? graph.focus;
      if (!signal.aborted) last.current = { graph, tree, view };
      return {
        ...drawn,
        graph,
        layout: `${view.layout} ${view.expansions.length}`,
        opening: openingView(drawn.bounds, size, drawn.places.get(anchor ?? 0)),
      };
    },
  });

  return {
    drawing: data,
    error,
    expand: (role, side) =>
      setView((old) => ({ ...old, expansions: [...old.expansions, { role, side }] })),
    focusOn: (focus) =>
      setView(({ start, layout }) => ({
        focus,
        page: null,
        start: start + 1,
        layout: layout + 1,
        expansions: [],
      })),
    turnTo: (page) => setView((old) => ({ ...old, page })),
    layOutAgain: () => setView((old) => ({ ...old, layout: old.layout + 1 })),
  };
}
