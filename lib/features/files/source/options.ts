import { z } from "zod";

/** What a column of a table can hold. */
export const MEANINGS = [
  "user",
  "role",
  "unit",
  "parent",
  "senior",
  "junior",
  "transaction",
  "object",
  "action",
  "displayName",
  "email",
  "title",
  "department",
  "manager",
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

/** The importer's answers to what the files themselves don't say. */
export const importOptionsSchema = z.object({
  columns: z.array(z.object({ ...column, meaning: z.enum(MEANINGS) })).optional(),
  /** Row filters: a row is kept if each named column has one of the values given for it. */
  only: z.array(z.object({ ...column, value: z.string() })).optional(),
  /** What separates several names in one cell, or "none". */
  split: z.array(z.object({ ...column, value: z.string().min(1) })).optional(),
  /** The role to assign to everyone in a list of users. */
  roles: z.array(z.object({ file: z.string().optional(), value: z.string() })).optional(),
  /** The encoding of the files that are not Unicode. */
  encoding: z.string().optional(),
  /** What a cross means in a matrix. */
  cross: z.enum(["yes", "no"]).optional(),
  /** What heads the columns of a matrix that has its roles down the side. */
  across: z.enum(["transactions", "users"]).optional(),
  dates: z.enum(["day-first", "month-first"]).optional(),
  /**
   * Skip rows that Rolebook can't express or that are struck through, where skipping only narrows
   * access.
   */
  leaveOut: z.boolean().optional(),
  /** Also remove what the files lack. */
  prune: z.boolean().optional(),
  /** Refuse a role that already exists, instead of adding to it. */
  newRoles: z.boolean().optional(),
});
export type ImportOptions = z.infer<typeof importOptionsSchema>;
