// Every type of event with its schema. OpenAPI, the reference page and webhooks' filters use this.
import { z } from "zod";
import { FACT_KINDS, fieldsOf } from "@/lib/engine/facts/kinds";
import { statedSchema } from "@/lib/engine/facts/stating";
import type { FactKind } from "@/lib/engine/model/types";
import type { EventKind } from "@/lib/store/trail-events";
import { publishedData } from "./published-data";
import { FACT_NOUNS, TRAIL_TYPES } from "./types";
import type { EventType } from "./types";

export interface EventDescription {
  readonly type: EventType;
  readonly meaning: string;
  /** Without `comment`, which every event has. */
  readonly data: z.ZodType;
}

function describeFact(kind: FactKind): EventDescription[] {
  const stated = statedSchema(kind) as z.ZodObject;
  const hasId = fieldsOf(kind).some(({ name }) => name === "id");
  const data = z.object({ ...(hasId && { id: z.int() }), ...stated.shape });
  const changed = data.extend({
    previous: stated.partial().describe("The fields that changed, as they were before."),
  });
  const noun = FACT_NOUNS[kind];
  const switched = (state: "disabled" | "enabled"): EventDescription => ({
    type: `user.${state}`,
    meaning: `A user was ${state}. This stands in for \`user.changed\`.`,
    data: changed,
  });
  return [
    { type: `${kind}.added`, meaning: `${noun} was added.`, data },
    { type: `${kind}.changed`, meaning: `${noun} was changed.`, data: changed },
    ...(kind === "user" ? [switched("disabled"), switched("enabled")] : []),
    { type: `${kind}.removed`, meaning: `${noun} was removed.`, data },
  ];
}

let catalogue: readonly EventDescription[] | undefined;

/** Built on first use, since most commands never need it. */
export function eventCatalogue(): readonly EventDescription[] {
  return (catalogue ??= [
    ...FACT_KINDS.flatMap(describeFact),
    ...Object.entries(TRAIL_TYPES).map(([kind, [type, meaning]]) => ({
      type,
      meaning,
      data: publishedData(kind as EventKind).schema,
    })),
    {
      type: "entry.untyped",
      meaning:
        "An entry that release 0.1.0 stored as a sentence, or that only a newer release can read.",
      data: z.object({ kind: z.string(), user: z.string().nullable(), text: z.string() }),
    },
    {
      type: "webhook.test",
      meaning: "Someone tested this webhook. It is in neither the trail nor the feed.",
      data: z.object({ webhook: z.object({ id: z.int(), origin: z.string() }) }),
    },
  ]);
}

const comment = z.string().nullable().describe("The reason that the actor typed.");

function withComment(data: z.ZodType): z.ZodType {
  return data instanceof z.ZodUnion
    ? z.union((data.options as z.ZodType[]).map(withComment))
    : (data as z.ZodObject).extend({ comment });
}

export function eventSchemaOf({ type, meaning, data }: EventDescription): z.ZodType {
  return z
    .object({
      id: z.string(),
      type: z.literal(type),
      at: z.iso.datetime(),
      revision: z.int().nullable(),
      actor: z.object({ name: z.string(), via: z.string(), roles: z.array(z.string()) }),
      data: withComment(data),
    })
    .describe(meaning);
}
