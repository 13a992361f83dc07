import { integer, pgTable, text, timestamp } from "drizzle-orm/pg-core";
import { INSTANT, roles } from "./policy";

/** The roles that have had no owner since theirs left. No decision reads this. */
export const formerOwners = pgTable("former_owners", {
  role: integer("role_id")
    .primaryKey()
    .references(() => roles.id, { onDelete: "cascade" }),
  /** No foreign key, since the user may have been deleted. */
  user: integer("user_id").notNull(),
  userName: text("user_name").notNull(),
  leftAt: timestamp("left_at", INSTANT).notNull(),
});
