import { and, asc, desc, eq, exists, gt, gte, inArray, like, lt, lte, sql } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import { among } from "@/db/bulk";
import type { Queries } from "@/db/connection";
import { trailEntries, trailParts } from "@/db/schema/trail";
import { effectInWords } from "@/lib/engine/changes/effect-words";
import { idsInEffect } from "@/lib/engine/facts/keys";
import { subjectOf } from "@/lib/engine/model/types";
import type { Effect, Id, Instant } from "@/lib/engine/model/types";
import type { Sentence } from "@/lib/engine/model/words";
import { ifUnits } from "@/lib/features/views/report";
import type { Cell, Report, Row } from "@/lib/features/views/report";
import { readPart } from "@/lib/store/trail-entry";
import type { Entry, Part } from "@/lib/store/trail-entry";
import { parseEvent } from "@/lib/store/trail-events";
import { isEffectWithin } from "@/lib/features/views/unit-scope";
import type { UnitLimit } from "@/lib/features/views/unit-scope";
import { isEffectNear, isEventNear, mayBeNear } from "./near-units";
import { eventInWords } from "./event-words";

export interface TrailFilter {
  /** Only entries that mention all of these. Any id of a list will do. */
  readonly subjects?: readonly (Id | readonly Id[])[];
  readonly oldestFirst?: boolean;
  readonly actor?: Id;
  readonly group?: string;
  readonly from?: Instant;
  readonly to?: Instant;
  /** Only what concerns these units, where null stands for assignments held everywhere. */
  readonly near?: ReadonlySet<Id | null>;
  /** A hard limit: only changes to the assignments within it. */
  readonly units?: UnitLimit;
}

const GROUPS = new Map<string | undefined, SQL>([
  ["changes", eq(trailEntries.kind, "change")],
  [
    "sign-ins",
    inArray(trailEntries.kind, [
      "signed-in",
      "signed-out",
      "roles-activated",
      "link-issued",
      "address-confirmed",
      "password-set",
      "session-ended",
      "account-linked",
      "account-unlinked",
      "factor-added",
      "factor-removed",
      "factor-reset",
      "recovery-code-used",
      "recovery-codes-renewed",
      "settings-changed",
    ]),
  ],
  [
    "keys",
    sql`(${like(trailEntries.kind, "key-%")} or ${like(trailEntries.kind, "sessions-%")} or ${like(trailEntries.kind, "webhook-%")})`,
  ],
  ["reviews", like(trailEntries.kind, "review-%")],
  [
    "approvals",
    sql`(${like(trailEntries.kind, "request-%")} or ${like(trailEntries.kind, "proposal-%")})`,
  ],
  ["directory", like(trailEntries.kind, "directory-%")],
]);

export const TRAIL_GROUPS = [...GROUPS.keys()] as string[];

type LineFilter = Pick<TrailFilter, "subjects" | "near" | "units">;

/** The parts that may have a line to show. */
function partsOf(
  sequence: number | typeof trailEntries.sequence,
  { subjects = [], near, units }: LineFilter,
): SQL | undefined {
  return and(
    eq(trailParts.sequence, sequence),
    ...subjects.map((ids) => sql`${trailParts.subjects} && ${sql.param([ids].flat())}`),
    units && sql`${trailParts.subjects} && ${sql.param([...units.within])}`,
    near && mayBeNear(near),
  );
}

/** With `near` or `units`, some of these turn out to have no line to show. */
export function findEntries(
  db: Queries,
  filter: TrailFilter,
  page: { limit: number; offset?: number; after?: number },
): Promise<Entry[]> {
  const { subjects = [], actor, group, from, to, near, units, oldestFirst } = filter;
  const conditions = [
    (subjects.length > 0 || near !== undefined || units !== undefined) &&
      exists(
        db
          .select({ part: trailParts.part })
          .from(trailParts)
          .where(partsOf(trailEntries.sequence, filter)),
      ),
    actor !== undefined && eq(trailEntries.actor, actor),
    GROUPS.get(group),
    from !== undefined && gte(trailEntries.at, new Date(from)),
    to !== undefined && lte(trailEntries.at, new Date(to)),
    page.after !== undefined && (oldestFirst ? gt : lt)(trailEntries.sequence, page.after),
  ];
  return db
    .select()
    .from(trailEntries)
    .where(and(...conditions.filter((condition) => condition !== false)))
    .orderBy((oldestFirst ? asc : desc)(trailEntries.sequence))
    .limit(page.limit)
    .offset(page.offset ?? 0);
}

export interface DescribedEffect {
  readonly sentence: Sentence;
  /** Null for an event. */
  readonly effect: Effect | null;
  readonly ref: Part["ref"];
}

function isShown(effect: Effect, { subjects = [], near, units }: LineFilter): boolean {
  const ids = subjects.length > 0 ? idsInEffect(effect) : [];
  return (
    subjects.every((any) => [any].flat().some((id) => ids.includes(id))) &&
    (!units || isEffectWithin(units, effect)) &&
    (!near || isEffectNear(near, effect))
  );
}

/** Describes the entry's event, or those of its effects that the filter lets through. */
export async function* describeEntry(
  db: Queries,
  entry: Entry,
  filter: LineFilter = {},
  firstPart = 0,
): AsyncGenerator<DescribedEffect> {
  for (let next = firstPart; ;) {
    const where = and(partsOf(entry.sequence, filter), gte(trailParts.part, next));
    const [row] = await db
      .select()
      .from(trailParts)
      .where(where)
      .orderBy(asc(trailParts.part))
      .limit(1);
    if (!row) return;
    next = row.part + 1;
    const part = readPart(row.body);
    const { effects, ref } = part;
    if (entry.kind !== "change") {
      if (filter.units) return;
      if (filter.near && !isEventNear(filter.near, parseEvent(entry.kind, part.data))) return;
      return yield {
        sentence: eventInWords(entry, part, ref("user", row.subjects[0] ?? 0)),
        effect: null,
        ref,
      };
    }
    for (const effect of effects)
      if (isShown(effect, filter)) yield { sentence: effectInWords(effect, ref), effect, ref };
  }
}

/**
 * The effects that the filter lets through in a change's first and last matching parts, and whether
 * any part lies between. A deletion writes the deleted thing last.
 */
export async function outerEffects(
  db: Queries,
  entry: Entry,
  filter: LineFilter,
): Promise<{ effects: { effect: Effect; ref: Part["ref"] }[]; isAll: boolean }> {
  const { part, body } = trailParts;
  const matching = partsOf(entry.sequence, filter);
  const numbers = await db.select({ part }).from(trailParts).where(matching).orderBy(asc(part));
  const outer = [numbers[0], numbers.at(-1)].flatMap((each) => each?.part ?? []);
  const rows = await db
    .select({ body })
    .from(trailParts)
    .where(and(eq(trailParts.sequence, entry.sequence), among(part, outer)))
    .orderBy(asc(part));
  const effects = rows.flatMap((row) => {
    const { effects: all, ref } = readPart(row.body);
    return all.filter((effect) => isShown(effect, filter)).map((effect) => ({ effect, ref }));
  });
  return { effects, isAll: numbers.length <= 2 };
}

/**
 * The entry as it may be shown under a limit. The actor's roles are other assignments, and the
 * reason and the hash are about the whole change, which may have gone beyond the limit.
 */
async function redacted(db: Queries, entry: Entry, limit: UnitLimit): Promise<Entry> {
  const bare = { ...entry, actorRoles: [], hash: "" };
  if (entry.reason === null) return bare;
  for await (const { effect } of describeEntry(db, entry))
    if (!effect || !isEffectWithin(limit, effect)) return { ...bare, reason: null };
  return bare;
}

const ENTRIES_PER_READ = 500;

/** `findEntries` without end, and fit to be shown under the filter's limit. */
export async function* entriesMatching(db: Queries, filter: TrailFilter): AsyncGenerator<Entry> {
  let after: number | undefined;
  do {
    const entries = await findEntries(db, filter, { limit: ENTRIES_PER_READ, after });
    for (const entry of entries)
      yield filter.units ? await redacted(db, entry, filter.units) : entry;
    after = entries[ENTRIES_PER_READ - 1]?.sequence;
  } while (after !== undefined);
}

/** The unit of the assignment that the line is about. Empty for any other line. */
function unitOf({ effect, ref }: DescribedEffect): Cell {
  const unit = effect?.kind === "assignment" ? subjectOf(effect).unit : null;
  return unit === null ? "" : { unit: ref("unit", unit) };
}

/** One row for each effect or event. */
export function trailReport(db: Queries, filter: TrailFilter, hasUnits: boolean): Report {
  async function* rows(): AsyncGenerator<Row> {
    for await (const entry of entriesMatching(db, filter)) {
      const { sequence, revision, at, actorName, actorRoles, via, reason, hash } = entry;
      for await (const line of describeEntry(db, entry, filter)) {
        const states = [line.effect?.before, line.effect?.after].map((fact) =>
          fact ? JSON.stringify(fact) : "",
        );
        yield [
          String(sequence),
          String(revision ?? ""),
          { instant: at.getTime() },
          actorName,
          actorRoles.join(" + "),
          via,
          line.sentence,
          reason ?? "",
          ...states,
          hash,
          ...ifUnits(hasUnits, unitOf(line)),
        ];
      }
    }
  }
  return {
    columns: [
      "entry",
      "revision",
      "when",
      "actor",
      "activeRoles",
      "via",
      "what",
      "reason",
      "before",
      "after",
      "hash",
      ...ifUnits(hasUnits, "unit"),
    ],
    rows: rows(),
  };
}
