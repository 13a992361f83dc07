"use client";

import { useState } from "react";
import type { ReactNode } from "react";
import { matchPastedPeople } from "@/app/actions/bulk";
import { plural } from "@/lib/base/plural";
import { nameInWords } from "@/lib/engine/model/built-ins";
import type { Id } from "@/lib/engine/model/types";
import type { AmbiguousEntry } from "@/lib/features/bulk/pasted-people";
import { usePreview } from "../forms/use-preview";
import { Failure } from "../policy/problems";
import { Button } from "../ui/button";
import { Callout } from "../ui/callout";
import { RadioCards, TextArea } from "../ui/field";
import { ACTION_WORDS } from "./action-words";
import type { ActionKind } from "./action-words";
import { BulkForm } from "./bulk-form";
import type { ActionStart } from "./use-bulk-action";

/** By entry: the person whom the administrator said it means, or null to leave it out. */
type Answers = ReadonlyMap<string, Id | null>;

interface UnclearProps {
  readonly unknown: readonly string[];
  readonly ambiguous: readonly AmbiguousEntry[];
  readonly onAnswer: (answers: Answers) => void;
}

function Unclear({ unknown, ambiguous, onAnswer }: UnclearProps): ReactNode {
  const entries = [...unknown, ...ambiguous.map(({ entry }) => entry)];
  if (entries.length === 0) return null;
  return (
    <Callout
      tone="warn"
      role="alert"
      title={`${plural(entries.length, "entry needs", "entries need")} checking`}
    >
      <ul tabIndex={0} className="max-h-64 space-y-2 overflow-y-auto">
        {ambiguous.map(({ entry, candidates }) => (
          <li key={entry} className="space-y-1">
            <p>
              <bdi className="font-medium">{entry}</bdi> could be any of{" "}
              {plural(candidates.total, "person", "people")}. Choose one, or use their user name.
            </p>
            {candidates.items.map((user) => (
              <Button
                key={user.id}
                size="small"
                className="h-auto! min-h-7 w-full flex-wrap justify-start! gap-y-0! py-1 text-left whitespace-normal!"
                onClick={() => onAnswer(new Map([[entry, user.id]]))}
              >
                {nameInWords(user)} <span className="font-normal text-soft">{user.detail}</span>
              </Button>
            ))}
          </li>
        ))}
        {unknown.map((entry) => (
          <li key={entry}>
            <bdi className="font-medium">{entry}</bdi> is nobody&apos;s user name, email or full
            name.
          </li>
        ))}
      </ul>
      <Button size="small" onClick={() => onAnswer(new Map(entries.map((entry) => [entry, null])))}>
        Go on without{" "}
        {entries.length === 1
          ? "this entry"
          : `these ${plural(entries.length, "entry", "entries")}`}
      </Button>
    </Callout>
  );
}

/** `BulkForm`, for people who are named in a pasted list. */
export function PasteForm(start: Pick<ActionStart, "role" | "unit">): ReactNode {
  const [text, setText] = useState("");
  const [kind, setKind] = useState<ActionKind>("assign");
  const [answers, setAnswers] = useState<Answers>(new Map());
  const { data, error } = usePreview(matchPastedPeople, text.trim() || null);
  const { found = [], unknown = [], ambiguous = [] } = data ?? {};
  const open = {
    unknown: unknown.filter((entry) => !answers.has(entry)),
    ambiguous: ambiguous.filter(({ entry }) => !answers.has(entry)),
  };
  const users = new Set([...found, ...ambiguous.flatMap(({ entry }) => answers.get(entry) ?? [])]);
  const dropped = [...unknown, ...ambiguous.map(({ entry }) => entry)].filter(
    (entry) => answers.get(entry) === null,
  );
  const isClear = data && open.unknown.length + open.ambiguous.length === 0;

  const findings = (
    <>
      <Failure error={error} />
      {data && (
        <p className="flex min-h-7 items-center justify-between gap-2 text-soft">
          {plural(users.size, "person", "people")} found
          {dropped.length > 0 && `, and ${plural(dropped.length, "entry", "entries")} left out`}.
          {answers.size > 0 && (
            <Button size="small" onClick={() => setAnswers(new Map())}>
              Choose again
            </Button>
          )}
        </p>
      )}
      <Unclear {...open} onAnswer={(more) => setAnswers(new Map([...answers, ...more]))} />
    </>
  );
  return (
    <BulkForm
      {...start}
      kind={kind}
      people={isClear ? [...users].map((user) => ({ user })) : null}
      findings={findings}
    >
      <TextArea
        label="People"
        rows={4}
        hint="User names, emails or full names, one on each line."
        value={text}
        onChange={setText}
      />
      <RadioCards
        label="What to do"
        options={ACTION_WORDS}
        columns={2}
        value={kind}
        onChange={setKind}
      />
    </BulkForm>
  );
}
