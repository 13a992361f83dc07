"use client";

import { keepPreviousData, useMutation, useQuery } from "@tanstack/react-query";
import { Panel, ReactFlowProvider, useReactFlow } from "@xyflow/react";
import { ImageDown, Network, Wand } from "lucide-react";
import { useEffect, useRef, useState } from "react";
import type { ReactNode } from "react";
import { toast } from "sonner";
import { addToDraft } from "@/app/actions/draft";
import { findGraphRole } from "@/app/actions/editors";
import { unwrap } from "@/lib/adapters/console/result";
import type { Change } from "@/lib/engine/model/changes";
import type { Id } from "@/lib/engine/model/types";
import type { Graph } from "@/lib/features/authoring/graph";
import { DRAFT, useDraftEdit } from "../context/use-draft";
import { PickButton } from "../policy/picker";
import { Failure } from "../policy/problems";
import { Button } from "../ui/button";
import { Empty, Toolbar } from "../ui/card";
import { Checkbox } from "../ui/field";
import { EditorCard, FullWindowButton } from "../ui/full-window";
import { useDebounced } from "../ui/use-debounced";
import { Canvas, FIT } from "./canvas";
import { savePicture } from "./picture";
import { FIRST_LISTS, RolePanel } from "./role-panel";
import { conflictsOf, MAX_CONFLICT_LINES } from "./to-flow";
import type { Selection } from "./to-flow";
import { useGraph } from "./use-graph";

function hintFor({ nodes, focus, totalRoles, conflicts }: Graph): string {
  const around = nodes.find(({ id }) => id === focus);
  const shown = nodes.filter(({ isInTree }) => isInTree).length;
  return [
    around && `${shown} of ${totalRoles.toLocaleString("en")} roles, around ${around.name}.`,
    conflicts.length > MAX_CONFLICT_LINES && "Select a role to see its conflicts.",
  ]
    .filter(Boolean)
    .join(" ");
}

function Editor({ initialRole }: { initialRole: Id | null }): ReactNode {
  const flow = useReactFlow();
  const frame = useRef<HTMLDivElement>(null);
  const panel = useRef<HTMLElement>(null);
  const wantsPanelFocus = useRef(false);
  const { drawing, error, expand, focusOn, turnTo, layOutAgain } = useGraph(initialRole, frame);
  const [selection, setSelection] = useState<Selection>(
    initialRole === null ? null : { role: initialRole },
  );
  const [isFull, setFull] = useState(false);
  const [showsConflicts, setShowsConflicts] = useState(true);
  const { mutate: edit } = useDraftEdit((changes: readonly Change[]) => addToDraft(changes));
  const picture = useMutation({
    mutationFn: async () => frame.current && drawing && savePicture(frame.current, drawing.bounds),
    onError: () => toast.error("This browser could not make the picture."),
  });

  const names = new Map(drawing?.graph.nodes.map(({ id, name }) => [id, name]));
  const selected =
    selection && "role" in selection && names.has(selection.role) ? selection.role : null;
  const [lists, setLists] = useState(FIRST_LISTS);
  const search = useDebounced(lists.search);
  const wanted = { ...lists, search: lists.search && search };
  const { data } = useQuery({
    queryKey: [DRAFT, "graph role", selected, [...names.keys()], wanted],
    queryFn: () => unwrap(findGraphRole(selected ?? 0, [...names.keys()], wanted)),
    enabled: selected !== null,
    placeholderData: keepPreviousData,
  });
  const lit = selected === null ? null : (data ?? null);
  const link = drawing?.graph.links.find(
    ({ senior, junior }) =>
      selection &&
      "senior" in selection &&
      selection.senior === senior &&
      selection.junior === junior,
  );

  useEffect(() => {
    if (!wantsPanelFocus.current || lit?.role.id !== selected) return;
    wantsPanelFocus.current = false;
    panel.current?.querySelector("h2")?.focus();
  }, [lit, selected, selection]);

  function select(next: Selection, movesFocus = false): void {
    wantsPanelFocus.current = movesFocus;
    setSelection(next);
    setLists(FIRST_LISTS);
  }

  function find(role: Id): void {
    select({ role }, true);
    if (drawing?.graph.focus !== null || !names.has(role)) focusOn(role);
    else void flow.fitView({ ...FIT, nodes: [{ id: String(role) }], duration: 200 });
  }

  function fill(wanted: boolean): void {
    setFull(wanted);
    layOutAgain();
  }

  function closePanel(): void {
    frame.current?.querySelector<HTMLElement>(`.react-flow__node[data-id="${selected}"]`)?.focus();
    select(null);
  }

  const onLink = (op: "addInheritance" | "deleteInheritance", senior: Id, junior: Id): void =>
    edit([{ op, senior: names.get(senior) ?? "", junior: names.get(junior) ?? "" }]);

  return (
    <EditorCard isFull={isFull} onFull={fill}>
      <Toolbar>
        <div className="w-full sm:w-64">
          <PickButton kind="role" chosen={[]} label="Find a role" onPick={({ id }) => find(id)}>
            <span className="text-soft">Find a role…</span>
          </PickButton>
        </div>
        <p className="line-clamp-2 min-w-0 flex-1 px-1 text-xs text-soft">
          {drawing && hintFor(drawing.graph)}
        </p>
        <div className="px-2">
          <Checkbox checked={showsConflicts} onChange={setShowsConflicts}>
            Conflicts
          </Checkbox>
        </div>
        <Button onClick={layOutAgain} title="Lay the roles out afresh">
          <Wand /> Tidy
        </Button>
        <Button
          disabled={names.size === 0}
          busy={picture.isPending}
          onClick={() => picture.mutate()}
        >
          <ImageDown /> <span className="max-sm:sr-only">Save picture</span>
        </Button>
        <FullWindowButton isFull={isFull} onFull={fill} />
      </Toolbar>
      <div className="relative min-h-0 flex-1">
        <div ref={frame} className="absolute inset-0 bg-surface">
          {error && (
            <div className="absolute inset-x-4 top-4 z-10">
              <Failure error={error} />
            </div>
          )}
          {!drawing && !error && (
            <div
              role="status"
              aria-label="Loading"
              className="size-full animate-pulse bg-wash/50"
            />
          )}
          {drawing && names.size === 0 && (
            <Empty icon={Network} title="There are no roles yet">
              Choose New role twice. Then drag from the senior, which inherits, to its junior.
            </Empty>
          )}
          {drawing && names.size > 0 && (
            <Canvas
              drawing={drawing}
              lit={lit}
              selection={selection}
              showsConflicts={showsConflicts}
              onSelect={select}
              onLink={onLink}
              onExpand={expand}
              onTurn={turnTo}
            >
              {link && (
                <Panel
                  position="top-center"
                  className="floating flex w-max max-w-[85%] items-center gap-3 py-1.5 pr-1.5 pl-3 wrap-anywhere"
                >
                  {names.get(link.senior)} inherits {names.get(link.junior)}
                  <Button
                    size="small"
                    look="danger"
                    onClick={() => onLink("deleteInheritance", link.senior, link.junior)}
                  >
                    Remove
                  </Button>
                </Panel>
              )}
            </Canvas>
          )}
        </div>
        {lit && drawing && (
          // Over the canvas and not beside it, so that opening it moves nothing.
          <aside
            ref={panel}
            aria-label="Selected role"
            // Until the new role has loaded, the panel shows the previous role's buttons, so
            // disable it.
            inert={lit.role.id !== selected}
            onKeyDown={(event) =>
              event.key === "Escape" &&
              event.currentTarget.contains(event.target as Element) &&
              closePanel()
            }
            className="floating absolute z-10! overflow-y-auto inert:*:opacity-50 max-md:inset-x-2 max-md:bottom-2 max-md:max-h-[60%] md:top-3 md:right-3 md:max-h-[calc(100%-1.5rem)] md:w-76"
          >
            <RolePanel
              view={lit}
              conflicts={conflictsOf(drawing.graph, lit.role.id).map(({ roles: [a, b], rule }) => ({
                role: names.get(a === lit.role.id ? b : a) ?? "",
                rule,
              }))}
              lists={lists}
              onLists={setLists}
              onEdit={(change) => edit([change])}
              onClose={closePanel}
            />
          </aside>
        )}
      </div>
    </EditorCard>
  );
}

export function HierarchyEditor({ initialRole }: { initialRole: Id | null }): ReactNode {
  return (
    <ReactFlowProvider>
      <Editor initialRole={initialRole} />
    </ReactFlowProvider>
  );
}
