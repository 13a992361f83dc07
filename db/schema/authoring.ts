import { integer, jsonb, pgTable, text, timestamp } from "drizzle-orm/pg-core";
import type { Step } from "@/lib/engine/changes/steps";
import type { StoryStep } from "@/lib/engine/decisions/story";
import type { Ref } from "@/lib/engine/model/types";
import { INSTANT, users } from "./policy";

// Drafts and stories. Neither is policy, and no decision reads them.

export const drafts = pgTable("drafts", {
  user: integer("user_id")
    .primaryKey()
    .references(() => users.id, { onDelete: "cascade" }),
  steps: jsonb("steps").$type<Step[]>().notNull(),
  /** How many of the steps are in effect. The rest were undone. */
  position: integer("position").notNull(),
  editedAt: timestamp("edited_at", INSTANT).notNull().defaultNow(),
});

export const stories = pgTable("stories", {
  id: integer("id").primaryKey().generatedAlwaysAsIdentity(),
  name: text("name").notNull(),
  nameKey: text("name_key").notNull().unique(),
  steps: jsonb("steps").$type<readonly StoryStep[]>().notNull(),
  /** The ids that the steps' names had when the story was saved, so that it follows a rename. */
  pins: jsonb("pins").$type<Ref[]>().notNull(),
  version: integer("version").notNull().default(1),
});
