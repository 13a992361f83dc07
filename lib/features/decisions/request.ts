import { hash } from "node:crypto";
import { z } from "zod";

// AuthZEN's information model. Unknown fields are ignored, as that standard demands.

/** Not copied by the schema, which would drop a property with a name such as `__proto__`. */
const properties = z
  .custom<Record<string, unknown>>(
    (value) => typeof value === "object" && !Array.isArray(value),
    "must be an object",
  )
  .meta({ type: "object" })
  .nullish();

/** Limited in length, because a batch reads its default values once for each item. */
const text = z.string().max(65_536);

export const subjectSchema = z.object({
  type: z
    .string()
    .describe('"user", or "identity" as gateways send. No other kind of subject is known.'),
  id: text.describe("The user's name, exactly."),
});

export const actionSchema = z.object({
  name: text,
  properties: z.object({ mode: text.optional() }).nullish(),
});

export const resourceSchema = z.object({
  type: text,
  id: text.describe("The record's id."),
  properties: properties.describe(
    "`unit` names the record's unit. Without it, only assignments without a unit count.",
  ),
});

export const contextSchema = z
  .object({
    session: text
      .optional()
      .describe(
        "A session of this user. Without one, any one authorized role can allow the request.",
      ),
    explain: z.unknown().optional().describe("true to get the reason."),
  })
  .nullish();

export const evaluationSchema = z.object({
  subject: subjectSchema,
  action: actionSchema,
  resource: resourceSchema,
  context: contextSchema,
});
export type Evaluation = z.infer<typeof evaluationSchema>;

export function isUserType(type: string): boolean {
  return type === "user" || type === "identity";
}

/** Anything but a string names no unit. */
export function unitOf({
  properties,
}: Pick<Evaluation["resource"], "properties">): string | undefined {
  const unit = properties?.unit;
  return typeof unit === "string" ? unit : undefined;
}

/** Undefined where no record is named. */
export function recordKey({ type, id }: { type: string; id: string }): string | undefined {
  return id === "" ? undefined : hash("sha256", JSON.stringify([type, id]), "base64url");
}

const MAX_STORED_LENGTH = 300;

/**
 * Truncates and cleans text from a request so that PostgreSQL accepts it. For display only: never
 * match on the result.
 */
export function toStorableText(given: string): string {
  return given.slice(0, MAX_STORED_LENGTH).toWellFormed().replaceAll("\0", "\ufffd");
}
