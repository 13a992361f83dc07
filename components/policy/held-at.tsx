"use client";

import type { ReactNode } from "react";
import type { Ref } from "@/lib/engine/model/types";
import { useHasUnits } from "../context/viewer";
import { AtUnit } from "./names";

/** " at Leeds" or " everywhere", so that the widest assignment does not look like the least. */
export function HeldAt({ unit }: { unit: Ref | null }): ReactNode {
  const hasUnits = useHasUnits();
  if (unit) return <AtUnit unit={unit} />;
  return hasUnits && <span className="font-normal text-soft"> everywhere</span>;
}
