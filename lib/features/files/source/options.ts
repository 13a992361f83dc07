import { z } from "zod";

/** What a column of a table can hold. */
export const MEANINGS = [
  "user",
  "role",
  "senior",
  "junior",
  "transaction",
  "object",
  "action",
  "displayName",
  "email",
  "enabled",
  "disabled",
  "from",
  "until",
  "except",
  "description",
  "rule",
  "kind",
  "members",
  "atMost",
  "mode",
  "ticks",
  "ignore",
] as const;
export type Meaning = (typeof MEANINGS)[number];
export type Field = Exclude<Meaning, "ignore">;

/** A column of one file, or of all. */
const column = { file: z.string().optional(), header: z.string() };

/** What only the owner of the files can say about them. */
export const importOptionsSchema = z.object({
  columns: z.array(z.object({ ...column, meaning: z.enum(MEANINGS) })).optional(),
  /** The rows that count: in each column that is named, they have one of the values. */
  only: z.array(z.object({ ...column, value: z.string() })).optional(),
  /** What separates several names in one cell, or "none". */
  split: z.array(z.object({ ...column, value: z.string().min(1) })).optional(),
  /** The role whose members a list of users is. */
  roles: z.array(z.object({ file: z.string().optional(), value: z.string() })).optional(),
  /** Of the files that are not Unicode. */
  encoding: z.string().optional(),
  /** What a cross means in a matrix. */
  cross: z.enum(["yes", "no"]).optional(),
  /** What heads the columns of a matrix that has its roles down the side. */
  across: z.enum(["transactions", "users"]).optional(),
  dates: z.enum(["day-first", "month-first"]).optional(),
  /** Pass over rows that Rolebook can't express or that are struck through, where that only narrows access. */
  leaveOut: z.boolean().optional(),
  /** Also remove what the files lack. */
  prune: z.boolean().optional(),
  /** Refuse a role that exists, in place of adding to it. */
  newRoles: z.boolean().optional(),
});
export type ImportOptions = z.infer<typeof importOptionsSchema>;
