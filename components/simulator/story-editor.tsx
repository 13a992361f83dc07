"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import { ArrowUp, Pencil, Plus, ScrollText, Trash2, X } from "lucide-react";
import { useRouter } from "next/navigation";
import { useState } from "react";
import type { ReactNode } from "react";
import { toast } from "sonner";
import { dropStory, keepStory, playSteps } from "@/app/actions/simulator";
import { unwrap } from "@/lib/adapters/console/result";
import { stepInWords } from "@/lib/engine/decisions/story";
import type { StepResult, StoryStep } from "@/lib/engine/decisions/story";
import type { StoryRun } from "@/lib/features/authoring/stories/saved";
import { DRAFT, useDraft } from "../context/use-draft";
import { Failure } from "../policy/problems";
import { Badge } from "../ui/badge";
import { Button } from "../ui/button";
import { Card, Empty } from "../ui/card";
import { Confirm, DialogButton } from "../ui/dialog";
import { TextField } from "../ui/field";
import { useHrefWith } from "../ui/query-controls";
import { useIsHydrated } from "../ui/use-is-hydrated";
import { BLANK, fromStep } from "./question-fields";
import { StepForm } from "./step-form";

const WORDS = { allow: "Allowed", deny: "Denied", unknown: "Can't be played" };

function Outcome({ step, result }: { step: StoryStep; result: StepResult | undefined }): ReactNode {
  if (!result) return <span className="block h-5 w-40 animate-pulse rounded bg-wash" />;
  return (
    <p
      title={result.reason ?? undefined}
      className="line-clamp-2 text-xs text-soft max-sm:line-clamp-4"
    >
      <Badge tone={result.isExpected ? "good" : "bad"}>
        {WORDS[result.outcome]},{" "}
        {result.isExpected ? "as expected" : `but should be ${WORDS[step.expect].toLowerCase()}`}
      </Badge>{" "}
      {result.reason}
    </p>
  );
}

export function StoryEditor({ story }: { story: StoryRun | undefined }): ReactNode {
  const router = useRouter();
  const hrefWith = useHrefWith();
  const isHydrated = useIsHydrated();
  const inDraft = useDraft() !== null;
  const [name, setName] = useState(story?.name ?? "");
  const [steps, setSteps] = useState(story?.steps ?? []);
  const played = useQuery({
    queryKey: [DRAFT, "story", steps, inDraft],
    queryFn: () => unwrap(playSteps(steps, inDraft)),
    enabled: steps.length > 0,
  });

  function show(message: string, id?: number): void {
    toast.success(message);
    if (id === story?.id) router.refresh();
    else router.push(hrefWith({ story: id?.toString() }));
  }
  const save = useMutation({
    mutationFn: () =>
      unwrap(
        keepStory({ name, steps }, story && { id: story.id, version: story.version }, inDraft),
      ),
    onSuccess: (id) => show("Story saved", id),
  });
  const drop = useMutation({
    mutationFn: (id: number) => unwrap(dropStory(id)),
    onSuccess: () => show("Story deleted"),
  });
  const last = steps.at(-1);

  return (
    <Card>
      <fieldset disabled={!isHydrated} className="min-w-0 p-4">
        <TextField
          label="Name of the story"
          placeholder="Nobody authorizes their own payment"
          value={name}
          onChange={setName}
        />
      </fieldset>
      {steps.length === 0 && (
        <Empty icon={ScrollText} title="Describe what people do, step by step">
          Each keeps their active roles, and what they perform on a record counts in later steps.
        </Empty>
      )}
      <ol aria-label="Steps" className="divide-y empty:hidden">
        {steps.map((step, i) => (
          <li key={i} className="flex items-start gap-3 py-3 pr-2 pl-4">
            <span className="grid size-5 shrink-0 place-items-center rounded-full bg-wash text-xs font-medium text-soft">
              {i + 1}
            </span>
            <div className="min-w-0 flex-1 space-y-1">
              <p className="font-medium">{stepInWords(step)}</p>
              {/* Space is reserved, so that an outcome does not move later steps. */}
              <div className="h-9 max-sm:h-17">
                <Outcome step={step} result={played.data?.[i]} />
              </div>
            </div>
            <div className="-my-1 flex shrink-0">
              {i > 0 && (
                <Button
                  look="quiet"
                  size="icon"
                  aria-label={`Move step ${i + 1} up`}
                  onClick={() => setSteps(steps.toSpliced(i, 1).toSpliced(i - 1, 0, step))}
                >
                  <ArrowUp />
                </Button>
              )}
              <DialogButton size="icon" icon={<Pencil />} label={`Edit step ${i + 1}`}>
                <StepForm
                  initial={fromStep(step)}
                  expects={step.expect}
                  onDone={(edited) => setSteps(steps.with(i, edited))}
                />
              </DialogButton>
              <Button
                look="quiet"
                size="icon"
                aria-label={`Remove step ${i + 1}`}
                onClick={() => setSteps(steps.toSpliced(i, 1))}
              >
                <X />
              </Button>
            </div>
          </li>
        ))}
      </ol>
      <div className="space-y-3 p-3">
        <div className="flex flex-wrap gap-2">
          <DialogButton icon={<Plus />} label="Add a step">
            <StepForm
              initial={{
                ...BLANK,
                user: last?.user ?? "",
                unit: steps.findLast(({ performs }) => performs)?.unit ?? "",
                record: steps.findLast(({ record }) => record)?.record ?? "",
              }}
              onDone={(step) => setSteps([...steps, step])}
            />
          </DialogButton>
          <span className="flex-1" />
          {story && (
            <DialogButton
              look="quiet"
              icon={<Trash2 />}
              label="Delete"
              title={`Delete ${story.name}?`}
              description="Drafts will no longer be checked against it."
            >
              <Confirm label="Delete the story" onConfirm={() => drop.mutate(story.id)} />
            </DialogButton>
          )}
          <Button
            look="primary"
            obstacle={name.trim() && steps.length > 0 ? null : "A story needs a name and a step."}
            busy={save.isPending}
            onClick={() => save.mutate()}
          >
            Save story
          </Button>
        </div>
        <Failure error={played.error ?? save.error ?? drop.error} />
      </div>
    </Card>
  );
}
