import { z } from "zod";
import { parseInstant } from "@/lib/engine/model/instants";
import { cleanName } from "@/lib/engine/model/names";
import { isRefusal } from "@/lib/engine/model/refusal";

/**
 * A schema for text that `check` accepts. A whole number is read as text, since record ids are
 * often numbers.
 */
function validatedText(check: (typed: string) => string): z.ZodType<string> {
  return z.union([z.string(), z.int()], "must be text").transform((typed, context) => {
    try {
      return check(String(typed));
    } catch (error) {
      if (!isRefusal(error)) throw error;
      context.addIssue(`can't be used. ${error.message.slice(0, -1)}`);
      return z.NEVER;
    }
  });
}

const name = validatedText((typed) => cleanName(typed, "name"));
const time = validatedText((typed) => (parseInstant(typed, "time"), typed.trim()));

const MAX_STORY_STEPS = 100;

export const stepsSchema = z
  .array(
    z
      .strictObject({
        user: name,
        activates: z.array(name, "must be a list").optional(),
        performs: name.optional(),
        unit: name.optional(),
        object: name.optional(),
        mode: name.optional(),
        record: name.optional(),
        properties: z.record(name, name).optional(),
        at: time.optional(),
        expect: z.enum(["allow", "deny"], "must be allow or deny").default("allow"),
      })
      .refine(
        ({ activates, performs }) => activates ?? performs,
        "must each say what the user activates or performs",
      )
      .refine(
        ({ unit, performs }) => unit === undefined || performs !== undefined,
        "must say what is performed at the unit that they name",
      )
      .refine(
        ({ record, properties }) => record !== undefined || !properties,
        "must name the record whose properties they give",
      ),
    "must be a list",
  )
  .min(1, "must hold at least one step")
  .max(MAX_STORY_STEPS, `must hold at most ${MAX_STORY_STEPS} steps`);

export const storySchema = z.strictObject({ name, steps: stepsSchema });

export const storyFileSchema = z.strictObject(
  {
    version: z.literal([1, "1"], "must be 1, the only version that this release reads").optional(),
    stories: z.array(storySchema, "must be a list").min(1, "must hold at least one story"),
  },
  { error: ({ code }) => (code === "invalid_type" ? "must hold stories" : undefined) },
);
