// What the trail's unit filter lets through. `near` holds null for "everywhere".
import { like, or, sql } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import { trailParts } from "@/db/schema/trail";
import { subjectOf } from "@/lib/engine/model/types";
import type { Effect, Id } from "@/lib/engine/model/types";

type Near = ReadonlySet<Id | null>;

export function isEffectNear(near: Near, effect: Effect): boolean {
  if (effect.kind === "assignment") return near.has(subjectOf(effect).unit);
  if (effect.kind !== "unit") return false;
  return near.has(subjectOf(effect).id);
}

/** Spares reading the parts that can hold nothing near. It lets through more than is near. */
export function mayBeNear(near: Near): SQL | undefined {
  const { subjects, body } = trailParts;
  return or(
    sql`${subjects} && ${sql.param([...near].filter((unit) => unit !== null))}`,
    like(body, '%"unit":null%'),
    // Older releases stored an assignment without the field.
    sql`(${body} like '%"kind":"assignment"%' and ${body} not like '%"unit":%')`,
  );
}
