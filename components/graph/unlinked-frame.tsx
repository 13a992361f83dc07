"use client";

import { ViewportPortal } from "@xyflow/react";
import { ChevronLeft, ChevronRight } from "lucide-react";
import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import type { Graph } from "@/lib/features/authoring/graph";
import { Button } from "../ui/button";
import { FRAME_HEADER } from "./layout";
import type { Box } from "./layout";

interface UnlinkedFrameProps {
  readonly box: Box;
  readonly page: Graph["unlinked"];
  readonly onTurn: (page: number) => void;
}

/** Drawn around the roles that have no senior and no junior. */
export function UnlinkedFrame({ box, page, onTurn }: UnlinkedFrameProps): ReactNode {
  const { rows, number, first, hasNext, total } = page;
  const count = (n: number): string => n.toLocaleString("en");
  const turn = (label: string, to: number, isPossible: boolean, icon: ReactNode): ReactNode => (
    <Button
      size="icon"
      aria-label={label}
      obstacle={isPossible ? null : "There are no more roles that way."}
      className="nopan pointer-events-auto size-8!"
      onClick={() => onTurn(to)}
    >
      {icon}
    </Button>
  );
  return (
    <ViewportPortal>
      <section
        aria-label="Roles with no senior or junior"
        className="absolute -z-10 rounded-xl border bg-canvas"
        style={{ left: box.x, top: box.y, width: box.width, height: box.height }}
      >
        <header
          className="flex items-center gap-2 px-5 text-[0.9375rem]"
          style={{ height: FRAME_HEADER }}
        >
          <h2 className="min-w-0 leading-4 font-medium">
            {plural(total ?? rows.length, "role")} with no senior or junior
          </h2>
          {(hasNext || number > 1) && (
            <>
              {turn("Previous roles", number - 1, number > 1, <ChevronLeft />)}
              {turn("Next roles", number + 1, hasNext, <ChevronRight />)}
              <p className="shrink-0 text-soft tabular-nums">
                {count(first)}–{count(first + rows.length - 1)}
              </p>
            </>
          )}
        </header>
      </section>
    </ViewportPortal>
  );
}
