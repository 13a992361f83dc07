import { z } from "zod";
import { MEANINGS } from "./tables/headers";

/** What only the owner of the files can say about them. */
export const importOptionsSchema = z.object({
  /** What a column means, in one file or in all. */
  columns: z.array(z.object({ file: z.string().optional(), header: z.string(), meaning: z.enum(MEANINGS) })).optional(),
  dates: z.enum(["day-first", "month-first"]).optional(),
  /** Pass over rows that Rolebook can't express, where that only narrows access. */
  leaveOut: z.boolean().optional(),
  /** Also remove what the files lack. */
  prune: z.boolean().optional(),
  /** Refuse a role that exists, in place of adding to it. */
  newRoles: z.boolean().optional(),
});
export type ImportOptions = z.infer<typeof importOptionsSchema>;
