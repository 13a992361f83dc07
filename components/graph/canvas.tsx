"use client";

import { useQuery } from "@tanstack/react-query";
import { Background, ConnectionMode, Controls, MiniMap, ReactFlow } from "@xyflow/react";
import { useState } from "react";
import type { KeyboardEvent, ReactNode } from "react";
import { findDropVerdicts } from "@/app/actions/editors";
import { unwrap } from "@/lib/adapters/console/result";
import type { Id } from "@/lib/engine/model/types";
import type { GraphRole } from "@/lib/features/authoring/graph-role";
import { DRAFT } from "../context/use-draft";
import { ConflictEdge, DragLine, LinkEdge } from "./edges";
import { RoleNode } from "./role-node";
import { selectionOf, toEdges, toNodes } from "./to-flow";
import type { Selection } from "./to-flow";
import { UnlinkedFrame } from "./unlinked-frame";
import type { Drawing, GraphControl } from "./use-graph";
import "./graph.css";

const NODE_TYPES = { role: RoleNode };
const EDGE_TYPES = { link: LinkEdge, conflict: ConflictEdge };
export const FIT = { maxZoom: 1, padding: "24px" } as const;

const KEY_HELP = {
  "node.a11yDescription.default": "Press Enter to open this role's panel, and Escape to close it.",
  "node.a11yDescription.keyboardDisabled":
    "Press Enter to open this role's panel, and Escape to close it.",
  "edge.a11yDescription.default": "Press Delete to remove this inheritance.",
};

interface CanvasProps {
  readonly drawing: Drawing;
  readonly lit: GraphRole | null;
  readonly selection: Selection;
  readonly showsConflicts: boolean;
  readonly onSelect: (selection: Selection, byKeyboard?: boolean) => void;
  readonly onLink: (op: "addInheritance" | "deleteInheritance", senior: Id, junior: Id) => void;
  readonly onExpand: GraphControl["expand"];
  readonly onTurn: GraphControl["turnTo"];
  readonly children: ReactNode;
}

export function Canvas({
  drawing,
  lit,
  selection,
  showsConflicts,
  onSelect,
  onLink,
  onExpand,
  onTurn,
  children,
}: CanvasProps): ReactNode {
  const { graph, places, frame, opening } = drawing;
  const [dragged, setDragged] = useState<Id | null>(null);
  const shown = graph.nodes.map(({ id }) => id);
  const { data: verdicts = [] } = useQuery({
    queryKey: [DRAFT, "drop verdicts", dragged, shown],
    queryFn: () => unwrap(findDropVerdicts(dragged ?? 0, shown)),
    enabled: dragged !== null,
  });

  function onKeyDown(event: KeyboardEvent): void {
    const focused = selectionOf((event.target as HTMLElement).dataset.id ?? "");
    const link = [focused, selection].find((each) => each && "senior" in each);
    if (event.key === "Escape") onSelect(null);
    else if (focused && (event.key === "Enter" || event.key === " ")) onSelect(focused, true);
    else if (link && "senior" in link && (event.key === "Delete" || event.key === "Backspace"))
      onLink("deleteInheritance", link.senior, link.junior);
    else return;
    event.preventDefault();
  }

  return (
    <ReactFlow
      // A fresh or expanded layout is fitted to the view; an edit leaves the view alone.
      key={drawing.layout}
      aria-label="Role hierarchy"
      nodes={toNodes(graph, places, dragged === null ? lit : null, verdicts, onExpand)}
      edges={toEdges(graph, places, lit, selection, showsConflicts)}
      nodeTypes={NODE_TYPES}
      edgeTypes={EDGE_TYPES}
      ariaLabelConfig={KEY_HELP}
      defaultViewport={opening}
      minZoom={0.1}
      maxZoom={1.6}
      nodesDraggable={false}
      deleteKeyCode={null}
      connectOnClick={false}
      connectionMode={ConnectionMode.Loose}
      connectionDragThreshold={6}
      connectionRadius={0}
      connectionLineComponent={DragLine}
      onConnectStart={(_event, { nodeId }) => setDragged(Number(nodeId))}
      onConnectEnd={() => setDragged(null)}
      onConnect={({ source, target }) => onLink("addInheritance", Number(source), Number(target))}
      onNodeClick={(_event, { id }) => onSelect(selectionOf(id))}
      onEdgeClick={(_event, { id }) => onSelect(selectionOf(id))}
      onPaneClick={() => onSelect(null)}
      onKeyDown={onKeyDown}
    >
      <Background gap={20} />
      <Controls showInteractive={false} fitViewOptions={FIT} />
      {frame && <UnlinkedFrame box={frame} page={graph.unlinked} onTurn={onTurn} />}
      {!opening.showsAll && graph.links.length > 0 && (
        <MiniMap
          pannable
          zoomable
          nodeBorderRadius={8}
          className="max-md:hidden"
          style={{ width: 140, height: 90 }}
        />
      )}
      {children}
    </ReactFlow>
  );
}
