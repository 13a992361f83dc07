import { CalendarClock, DoorOpen, Minus, Plus } from "lucide-react";
import type { LucideIcon } from "lucide-react";
import type { BulkAction } from "@/lib/features/bulk/request";

export type ActionKind = BulkAction["do"];

interface ActionWords {
  readonly icon: LucideIcon;
  readonly title: string;
  readonly detail: string;
  readonly submit: string;
  /** Followed by "20 people". */
  readonly done: string;
}

export const ACTION_WORDS: Record<ActionKind, ActionWords> = {
  assign: {
    icon: Plus,
    title: "Assign a role",
    detail: "They keep the roles that they have.",
    submit: "Assign",
    done: "Assigned",
  },
  remove: {
    icon: Minus,
    title: "Remove a role",
    detail: "They lose it at once.",
    submit: "Remove",
    done: "Removed",
  },
  end: {
    icon: CalendarClock,
    title: "Set an end",
    detail: "Their access stops on a date.",
    submit: "Set the end",
    done: "Set an end for",
  },
  offboard: {
    icon: DoorOpen,
    title: "Offboard",
    detail: "They are disabled, and lose all roles.",
    submit: "Offboard",
    done: "Offboarded",
  },
};
