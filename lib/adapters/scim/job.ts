// A user's title, department and manager. Forms and files set these too, so the directory changes
// only those that it sends, or used to send.
import { MAX_NAME_LENGTH, normalizeName } from "@/lib/engine/model/names";
import type { Policy } from "@/lib/engine/state/policy";
import { findManager } from "@/lib/features/directory/managers";
import type { Job, Person } from "@/lib/features/directory/people";
import type { WriteTransaction } from "@/lib/store/store";
import { fieldOf, isObject } from "./attributes";
import type { Resource } from "./attributes";
import type { Operation, WriteRequest } from "./operations";
import { singleValueOf } from "./patch";

const FIELDS = ["title", "department", "manager"] as const;
type Field = (typeof FIELDS)[number];

export function isAboutJob({ attribute }: Operation): boolean {
  return FIELDS.some((field) => field === attribute.name);
}

/** One line that fits. Refusing a title would hold up the person's access with it. */
function tidy(text: string): string {
  const line = normalizeName(text.replace(/[\p{Cc}\p{Cs}]+/gu, " "));
  return [...line.slice(0, MAX_NAME_LENGTH * 2)].slice(0, MAX_NAME_LENGTH).join("").trim();
}

/** Null clears the field. Undefined says nothing, as with a manager who has only a display name. */
function valueOf(operation: Operation): string | null | undefined {
  const { value } = operation;
  if (Array.isArray(value) && value.length === 0) return null;
  const read = singleValueOf({
    ...operation,
    value: typeof value === "string" ? tidy(value) : value,
  });
  if (isObject(read) && !("value" in read)) return undefined;
  const text = isObject(read) ? read.value : read;
  return typeof text === "string" ? tidy(text) || null : null;
}

export interface JobUpdate {
  readonly job: Job;
  /** All that the directory now says of the job, to be stored with its other details. */
  readonly sent: Partial<Record<Field, string>>;
  readonly awaitedManager: string | null;
}

export async function jobUpdateOf(
  write: WriteTransaction,
  old: Person | null,
  { isPatch, operations }: WriteRequest,
): Promise<JobUpdate> {
  const sent: JobUpdate["sent"] = {};
  const changed: Partial<Record<Field, string | null>> = {};
  for (const field of FIELDS) {
    const earlier = fieldOf(old?.listing?.details, field) as string | undefined;
    const said = operations
      .filter(({ attribute }) => attribute.name === field)
      .map(valueOf)
      .findLast((value) => value !== undefined);
    const value = said === undefined && !isPatch && earlier !== undefined ? null : said;
    if (value !== undefined) changed[field] = value;
    sent[field] = value === undefined ? earlier : (value ?? undefined);
  }
  if (changed.manager === undefined)
    return { job: changed, sent, awaitedManager: old?.listing?.awaitedManager ?? null };
  const { manager, awaitedManager } = await findManager(write, old?.user, changed.manager);
  return { job: { ...changed, manager }, sent, awaitedManager };
}

/** What the policy has, so that a directory sees what to correct. */
export function jobAttributesOf(policy: Policy, { user, listing }: Person): Record<Field, unknown> {
  const linked = policy.users.find(user.manager ?? 0);
  const awaited: Resource | undefined = listing?.awaitedManager
    ? { value: listing.details.manager }
    : undefined;
  return {
    title: user.title ?? undefined,
    department: user.department ?? undefined,
    manager: linked
      ? { value: String(linked.id), displayName: linked.displayName ?? linked.name }
      : awaited,
  };
}
