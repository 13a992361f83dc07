// What the trail's unit filter lets through. `near` holds null for "everywhere".
import { like, or, sql } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import { trailParts } from "@/db/schema/trail";
import { subjectOf } from "@/lib/engine/model/types";
import type { Effect, Id } from "@/lib/engine/model/types";
import type { TrailEvent } from "@/lib/store/trail-events";

type Near = ReadonlySet<Id | null>;

export function isEffectNear(near: Near, effect: Effect): boolean {
  if (effect.kind === "assignment") return near.has(subjectOf(effect).unit);
  if (effect.kind !== "unit") return false;
  return near.has(subjectOf(effect).id);
}

/** Events about a role for someone: requests, verdicts, group mappings and withheld roles. */
export function isEventNear(near: Near, event: TrailEvent | undefined): boolean {
  if (!event || "key" in event || event.kind === "settings-changed") return false;
  if (event.kind === "review-decided")
    return event.assignments.some(({ unit }) => near.has(unit?.id ?? null));
  return "role" in event && near.has(event.unit?.id ?? null);
}

/** Spares reading the parts that can hold nothing near. It lets through more than is near. */
export function mayBeNear(near: Near): SQL | undefined {
  const { subjects, body } = trailParts;
  return or(
    sql`${subjects} && ${sql.param([...near].filter((unit) => unit !== null))}`,
    like(body, '%"unit":null%'),
    // Older releases stored an assignment without the field.
    sql`(${body} like '%"kind":"assignment"%' and ${body} not like '%"unit":%')`,
    like(body, '%"data":%"role":{%'),
  );
}
