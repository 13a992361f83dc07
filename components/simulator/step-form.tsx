"use client";

import { useState } from "react";
import type { ReactNode } from "react";
import type { StoryStep } from "@/lib/engine/decisions/story";
import { Button } from "../ui/button";
import { DialogFooter, useCloseDialog } from "../ui/dialog";
import { RadioCards } from "../ui/field";
import { QuestionFields, toStep } from "./question-fields";
import type { QuestionInput } from "./question-fields";

const EXPECTATIONS = {
  allow: { title: "Allowed", detail: "The story fails if it is denied." },
  deny: { title: "Denied", detail: "The story fails if it is allowed." },
};

interface StepFormProps {
  readonly initial: QuestionInput;
  readonly expects?: StoryStep["expect"];
  readonly onDone: (step: StoryStep) => void;
}

export function StepForm({ initial, expects = "allow", onDone }: StepFormProps): ReactNode {
  const close = useCloseDialog();
  const [typed, setTyped] = useState(initial);
  const [expect, setExpect] = useState(expects);
  const isComplete = typed.user && (typed.transaction || typed.roles.length > 0);
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        onDone(toStep(typed, expect));
        close?.();
      }}
    >
      <div className="space-y-4 p-5">
        <RadioCards
          label="It should be"
          options={EXPECTATIONS}
          columns={2}
          value={expect}
          onChange={setExpect}
        />
        <QuestionFields value={typed} onChange={setTyped} inStory />
      </div>
      <DialogFooter>
        <Button onClick={close}>Cancel</Button>
        <Button
          type="submit"
          look="primary"
          obstacle={isComplete ? null : "Choose a user, and what they activate or perform."}
        >
          Done
        </Button>
      </DialogFooter>
    </form>
  );
}
