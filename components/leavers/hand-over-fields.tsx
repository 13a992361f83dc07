"use client";

import type { ReactNode } from "react";
import { nameInWords } from "@/lib/engine/model/built-ins";
import type { Ref } from "@/lib/engine/model/types";
import type { Duties } from "@/lib/features/leavers/duties";
import type { HandOver } from "@/lib/features/leavers/hand-over";
import { OnePicker } from "../policy/picker";
import { Button } from "../ui/button";
import { Checkbox } from "../ui/field";
import { dutyLines } from "./duties";
import type { DutyKind } from "./duties";

/** What the page knows about someone's hand-over. */
export interface HandOverContext {
  readonly duties: Duties;
  /** Their manager, if that person could take over. */
  readonly manager: Ref | null;
  readonly fourEyes: boolean;
}

export interface HandOverChoice {
  readonly successor: string;
  /** The duties that are not handed over. */
  readonly kept: readonly DutyKind[];
}

export const NO_SUCCESSOR: HandOverChoice = { successor: "", kept: [] };

export function handOverOf(
  { duties, fourEyes }: HandOverContext,
  { successor, kept }: HandOverChoice,
): HandOver | null {
  if (!successor) return null;
  const isChosen = (duty: DutyKind): boolean =>
    !kept.includes(duty) && dutyLines(duties).some(({ kind }) => kind === duty);
  return {
    successor,
    roles: isChosen("roles") ? duties.roles.map(({ id }) => id) : [],
    reviews: isChosen("reviews") && !fourEyes,
    reports: isChosen("reports"),
  };
}

interface HandOverFieldsProps {
  readonly context: HandOverContext;
  readonly value: HandOverChoice;
  readonly onChange: (value: HandOverChoice) => void;
  readonly isRequired?: boolean;
}

/** It shows nothing for someone who has no duties. */
export function HandOverFields({
  context,
  value,
  onChange,
  isRequired,
}: HandOverFieldsProps): ReactNode {
  const { duties, manager, fourEyes } = context;
  const { successor, kept } = value;
  const lines = dutyLines(duties);
  if (lines.length === 0) return null;
  const choose = (name: string): void => onChange({ ...value, successor: name });
  const pass = (duty: DutyKind, isPassed: boolean): void =>
    onChange({ ...value, kept: isPassed ? kept.filter((each) => each !== duty) : [...kept, duty] });
  return (
    <section aria-label="Hand-over" className="space-y-3 rounded-lg border border-edge p-3.5">
      <OnePicker
        label="Hand over to"
        kind="user"
        optional={!isRequired}
        none={isRequired ? undefined : "Nobody"}
        hint="The hand-over takes effect when you save."
        value={successor}
        onChange={choose}
      />
      {manager && (
        <Button
          size="small"
          className="h-auto! min-h-7 max-w-full py-1 whitespace-normal!"
          onClick={() => choose(manager.name)}
        >
          Choose their manager, {nameInWords(manager)}
        </Button>
      )}
      <ul className="space-y-2">
        {lines.map(({ kind, title, names }) => {
          const isForAuditor = kind === "reviews" && fourEyes;
          const text = (
            <>
              <span className="font-medium">{title}</span>
              <span className="block text-xs text-soft">
                {names}
                {isForAuditor && ". Under four eyes, an auditor hands these over."}
              </span>
            </>
          );
          return (
            <li key={kind}>
              {successor && !isForAuditor ? (
                <Checkbox checked={!kept.includes(kind)} onChange={(is) => pass(kind, is)}>
                  {text}
                </Checkbox>
              ) : (
                <div className="relative pl-6 before:absolute before:top-2 before:left-1.5 before:size-1.5 before:rounded-full before:bg-soft">
                  {text}
                </div>
              )}
            </li>
          );
        })}
      </ul>
    </section>
  );
}
