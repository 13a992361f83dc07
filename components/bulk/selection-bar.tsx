"use client";

import { useMutation } from "@tanstack/react-query";
import { ClipboardList } from "lucide-react";
import { useState } from "react";
import type { ReactNode } from "react";
import { toast } from "sonner";
import { selectMatching } from "@/app/actions/bulk";
import { problemsOf, unwrap } from "@/lib/adapters/console/result";
import { plural } from "@/lib/base/plural";
import type { Ref } from "@/lib/engine/model/types";
import type { ListFilter } from "@/lib/features/bulk/matching";
import type { Selected } from "@/lib/features/bulk/request";
import { Button } from "../ui/button";
import { DialogButton, Modal } from "../ui/dialog";
import { ACTION_WORDS } from "./action-words";
import type { ActionKind } from "./action-words";
import { BulkForm } from "./bulk-form";
import { PasteForm } from "./paste-form";
import { SelectBox, useSelection } from "./selection";

interface SelectionBarProps {
  /** The rows on this page that can be selected. */
  readonly onPage: readonly Selected[];
  readonly hasOtherPages: boolean;
  /** How many rows match on all pages, if that is known. */
  readonly total: number | null;
  readonly filter: Omit<ListFilter, "role">;
  /** The role whose members are listed. */
  readonly role?: Ref;
}

const FOR_MEMBERS: Partial<Record<ActionKind, string>> = {
  assign: "Assign another role",
  remove: "Remove this role",
};

/** Selects rows of a list of people, and starts a change to all of them. */
export function SelectionBar({
  onPage,
  hasOtherPages,
  total,
  filter,
  role,
}: SelectionBarProps): ReactNode {
  const selection = useSelection();
  const [kind, setKind] = useState<ActionKind | null>(null);
  const selectAll = useMutation({
    mutationFn: () => unwrap(selectMatching({ ...filter, role: role?.id })),
    onSuccess: (rows) => selection.set(rows, true),
    onError: (error) => void toast.error(problemsOf(error).items[0]?.message),
  });
  const { rows } = selection;
  const people = new Set(rows.map(({ user }) => user)).size;
  const unseen = rows.length - onPage.filter(selection.has).length;
  const titleOf = (each: ActionKind): string =>
    (role && FOR_MEMBERS[each]) ?? ACTION_WORDS[each].title;
  const obstacle = rows.length > 0 ? null : "Select some people first, or paste a list.";

  return (
    <div
      role="group"
      aria-label="Change many at once"
      className="flex flex-wrap items-center gap-x-3 gap-y-1.5 px-4 py-2 print:hidden"
    >
      <div className="flex min-h-7 min-w-0 flex-1 basis-80 items-center gap-3 text-xs">
        <SelectBox rows={onPage} label="Select all on this page" />
        <p aria-live="polite" className={rows.length > 0 ? "font-medium" : "text-soft"}>
          {rows.length > 0 ? `${rows.length.toLocaleString("en")} selected` : "None selected"}
          {unseen > 0 && (
            <span className="font-normal text-soft">
              {" "}
              ({unseen.toLocaleString("en")} not shown)
            </span>
          )}
        </p>
        {hasOtherPages && (
          <Button
            look="quiet"
            size="small"
            busy={selectAll.isPending}
            onClick={() => selectAll.mutate()}
          >
            Select all {total === null ? "that match" : total.toLocaleString("en")}
          </Button>
        )}
        {rows.length > 0 && (
          <Button look="quiet" size="small" onClick={selection.clear}>
            Clear
          </Button>
        )}
      </div>
      <div className="flex flex-wrap gap-1.5">
        {(Object.keys(ACTION_WORDS) as ActionKind[]).map((each) => {
          const { icon: Icon } = ACTION_WORDS[each];
          return (
            <Button key={each} size="small" obstacle={obstacle} onClick={() => setKind(each)}>
              <Icon /> {titleOf(each)}
            </Button>
          );
        })}
        <DialogButton
          size="small"
          icon={<ClipboardList />}
          label="Paste a list"
          description="Change everyone on the list in one step."
        >
          <PasteForm role={role} unit={filter.unit} />
        </DialogButton>
      </div>
      {kind && (
        <Modal
          title={`${titleOf(kind)}: ${plural(people, "person", "people")}`}
          description={ACTION_WORDS[kind].detail}
          onClose={() => setKind(null)}
        >
          <BulkForm
            kind={kind}
            people={rows}
            role={kind === "assign" ? undefined : role}
            unit={filter.unit}
            isFromSelection
            onDone={selection.clear}
          />
        </Modal>
      )}
    </div>
  );
}
