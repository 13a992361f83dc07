"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { FlaskConical } from "lucide-react";
import { useState } from "react";
import type { ReactNode } from "react";
import { askSimulator } from "@/app/actions/simulator";
import { unwrap } from "@/lib/adapters/console/result";
import type { SimulatorQuestion } from "@/lib/features/authoring/simulation";
import { DRAFT, useDraft } from "../context/use-draft";
import { Failure } from "../policy/problems";
import { Card, Empty } from "../ui/card";
import { useDebounced } from "../ui/use-debounced";
import { AnswerView } from "./answer";
import { BLANK, QuestionFields } from "./question-fields";
import type { QuestionInput } from "./question-fields";

function toQuestion({
  user,
  roles,
  transaction,
  unit,
  object,
  mode,
  record,
  properties,
  executed,
  at,
}: QuestionInput): SimulatorQuestion | null {
  if (!user || !transaction) return null;
  return {
    user,
    transaction,
    roles: roles.length > 0 ? [...roles] : undefined,
    unit: unit || undefined,
    object: object || undefined,
    mode: mode || undefined,
    record: record.trim()
      ? { name: record, executed: [...executed], properties: [...properties] }
      : undefined,
    at: at || undefined,
  };
}

export function Ask(): ReactNode {
  const inDraft = useDraft() !== null;
  const [typed, setTyped] = useState(BLANK);
  const asked = JSON.stringify(toQuestion(typed));
  const settled = useDebounced(asked, 120);
  const { data, error, isFetching } = useQuery({
    queryKey: [DRAFT, "answer", settled, inDraft],
    queryFn: () => unwrap(askSimulator(JSON.parse(settled) as SimulatorQuestion, inDraft)),
    enabled: settled !== "null",
    placeholderData: keepPreviousData,
  });

  return (
    <div className="grid items-start gap-5 md:grid-cols-[20rem_minmax(0,1fr)]">
      <Card title="Question">
        <div className="space-y-4 p-4">
          <QuestionFields value={typed} onChange={setTyped} />
        </div>
      </Card>
      <div
        aria-busy={asked !== settled || isFetching}
        className="min-w-0 space-y-5 transition-opacity aria-busy:opacity-60"
      >
        <Failure error={error} />
        {asked !== "null" && data && <AnswerView answer={data} />}
        {(asked === "null" || !data) && !error && (
          <Card>
            <Empty icon={FlaskConical} title="Choose a user and a transaction">
              You see each rule pass or fail, and the path that grants it, or the roles that would.
            </Empty>
          </Card>
        )}
      </div>
    </div>
  );
}
