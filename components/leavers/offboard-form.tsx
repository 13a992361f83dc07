"use client";

import { useState } from "react";
import type { ReactNode } from "react";
import { nameInWords } from "@/lib/engine/model/built-ins";
import { isoOf } from "@/lib/engine/model/instants";
import type { User } from "@/lib/engine/model/types";
import { HandOverFields, handOverOf, NO_SUCCESSOR } from "./hand-over-fields";
import type { HandOverContext } from "./hand-over-fields";
import { StaffChangeForm } from "./staff-change-form";
import { WhenFields } from "./when-fields";

interface OffboardFormProps {
  readonly user: User;
  readonly context: HandOverContext;
  /** For a service account, which can have no leaving date. */
  readonly isUndated: boolean;
}

export function OffboardForm({ user, isUndated, ...props }: OffboardFormProps): ReactNode {
  // As it was when the dialog opened, so that a refresh adds nothing unseen.
  const [context] = useState(props.context);
  const [at, setAt] = useState(isUndated ? null : isoOf(user.leavesAt));
  const [choice, setChoice] = useState(NO_SUCCESSOR);
  const handOver = handOverOf(context, choice);
  const who = nameInWords(user);
  return (
    <StaffChangeForm
      asked={at === "" ? null : { kind: "offboard", user: user.id, at, handOver }}
      submit={at === null ? "Offboard now" : "Schedule leaving"}
      done={at === null ? `${who} has left` : `The leaving of ${who} is scheduled`}
      isDestructive={at === null}
    >
      {!isUndated && (
        <WhenFields
          label="Last day"
          edge="end"
          now="Their access ends at once."
          later="They work as usual until then."
          value={at}
          onChange={setAt}
        />
      )}
      <HandOverFields context={context} value={choice} onChange={setChoice} />
    </StaffChangeForm>
  );
}

/** For someone who has left, or has a leaving date. */
export function HandOverForm({ user, ...props }: Omit<OffboardFormProps, "isUndated">): ReactNode {
  const [context] = useState(props.context);
  const [choice, setChoice] = useState(NO_SUCCESSOR);
  const handOver = handOverOf(context, choice);
  return (
    <StaffChangeForm
      asked={handOver && { kind: "hand-over", user: user.id, handOver }}
      submit="Hand over"
      done="Handed over"
    >
      <HandOverFields isRequired context={context} value={choice} onChange={setChoice} />
    </StaffChangeForm>
  );
}
