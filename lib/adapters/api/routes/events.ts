import { z } from "zod";
import { route } from "@/lib/adapters/http/route";
import { START } from "@/lib/features/events/cursor";
import type { PublicEvent } from "@/lib/features/events/derive";
import { latestCursor, readEvents } from "@/lib/features/events/read";

export const EVENT_ROUTES = [
  route({
    method: "GET",
    path: "/api/v1/events",
    name: "listEvents",
    summary: "What has happened, in commit order. A reader that follows `next` misses nothing.",
    needs: ["rolebook:read-trail"],
    input: z.strictObject({
      after: z
        .string()
        .optional()
        .describe("An earlier `next`, an event's id, or `now`. By default, from the first event."),
      limit: z
        .string()
        .regex(/^([1-9]\d{0,2}|1000)?$/, "must be a number from 1 to 1000")
        .optional()
        .describe("From 1 to 1000, and 100 by default."),
    }),
    output: z.object({
      events: z
        .array(z.custom<PublicEvent>().meta({ allOf: [{ $ref: "#/components/schemas/Event" }] }))
        .describe("May be fewer than the limit while more follow. Empty only at the end."),
      next: z.string(),
    }),
    async handle({ store: { db } }, { after, limit }) {
      if (after === "now") return { events: [], next: await latestCursor(db) };
      const { events, next } = await readEvents(db, after || START, Number(limit || 100));
      return { events: events.map(({ event }) => event), next };
    },
  }),
];
