import { getTableColumns, sql } from "drizzle-orm";
import { atomically } from "@/db/connection";
import type { Queries } from "@/db/connection";
import { apiKeys, decisions } from "@/db/schema/applications";
import { logFailure, logger } from "@/lib/base/log";
import type { Denial } from "@/lib/engine/decisions/decision";
import { DAY } from "@/lib/engine/model/instants";
import type { Id, Instant, Rule, User } from "@/lib/engine/model/types";
import type { Evaluated } from "./evaluate";
import type { KeyCaller } from "./key-caller";
import { toStorableText, unitOf } from "./request";

type Row = Omit<typeof decisions.$inferInsert, "id">;

export type DecisionCaller = Pick<KeyCaller, "policy" | "revision" | "at"> & {
  readonly key: { readonly application: Id };
};

const FLUSH_MS = 1000;
const ROWS_PER_WRITE = 5000;
/**
 * With this many rows waiting, flush early: long-lived rows are costly for the garbage collector.
 */
const EAGER_ROWS = 500;
/** The buffer's size in characters: about 80,000 ordinary decisions. */
const MAX_WAITING = 32 * 2 ** 20;
const MAX_OWNED = 8;

// Waiting rows are JSON keyed by field names, which the insert maps to columns.
const COLUMNS = Object.entries(getTableColumns(decisions)).filter(([field]) => field !== "id");
const TARGET = sql.raw(COLUMNS.map(([, { name }]) => `"${name}"`).join(", "));
const SHAPE = sql.raw(
  COLUMNS.map(([field, column]) => `"${field}" ${column.getSQLType()}`).join(", "),
);

/**
 * Writes decisions in batches, outside the request. If the database falls behind, new decisions are
 * dropped and counted.
 */
export class DecisionLog {
  private readonly waiting: string[] = [];
  private size = 0;
  private last = { at: NaN, text: "" };
  readonly totals = { allowed: 0, denied: 0, dropped: 0 };
  private droppedAndReported = 0;
  /** The days that the waiting rows fall on, each of which is a partition. */
  private readonly days = new Set<number>();
  private readonly uses = new Map<number, Instant>();
  private writing = Promise.resolve();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly db: Queries,
    private readonly maxWaiting = MAX_WAITING,
  ) {}

  decision(
    caller: DecisionCaller,
    kind: "evaluation" | "execution",
    { request, user, resolved, record, roles, decision }: Evaluated,
  ): void {
    const { subject, action, resource } = request;
    const mode = action.properties?.mode;
    const unit = unitOf(resource);
    const owned = user && resource.properties ? propertiesNaming(user, resource.properties) : [];
    const grant = decision.allowed ? decision.grant : undefined;
    const { allowed, reason, rules } = decision.allowed
      ? outcomeOf(null, decision.monitored)
      : outcomeOf(decision.denial, []);
    this.add(caller, roles, {
      kind,
      user: user?.id,
      userName: toStorableText(subject.id),
      action: toStorableText(action.name),
      resourceType: toStorableText(resource.type),
      resourceId: toStorableText(resource.id),
      record,
      mode: mode && toStorableText(mode),
      unit: unit === undefined ? undefined : caller.policy.units.named(unit)?.id,
      unitName: unit && toStorableText(unit),
      owns: owned.length > 0 ? owned.slice(0, MAX_OWNED).map(toStorableText) : undefined,
      transaction: resolved?.transaction.id,
      object: resolved?.object,
      assignedRole: grant?.assignment.role,
      assignedUnit: grant?.assignment.unit ?? undefined,
      allocatedRole: grant?.allocation.role,
      allowed,
      reason,
      rules,
    });
  }

  activation(
    caller: DecisionCaller,
    user: { readonly id?: Id; readonly name: string },
    roles: readonly Id[],
    denial: Denial | null,
    monitored: readonly Rule[],
  ): void {
    this.add(caller, roles, {
      kind: "activation",
      user: user.id,
      userName: toStorableText(user.name),
      ...outcomeOf(denial, monitored),
    });
  }

  get backlog(): number {
    return this.waiting.length;
  }

  noteUse(key: number, at: Instant): void {
    this.uses.set(key, at);
    this.flushSoon();
  }

  /** Writes all waiting rows. After a failure they are kept for the next attempt. */
  flush(): Promise<void> {
    clearTimeout(this.timer);
    this.writing = this.writing
      .then(() => this.write())
      .catch((error: unknown) => logFailure("The decision log is waiting for the database", error))
      .then(() => {
        clearTimeout(this.timer);
        this.timer = undefined;
        if (this.waiting.length + this.uses.size > 0) this.flushSoon();
      });
    return this.writing;
  }

  private add(
    caller: DecisionCaller,
    roles: readonly Id[] | undefined,
    row: Omit<Row, "at" | "application" | "applicationName" | "revision">,
  ): void {
    const { policy, revision, key, at } = caller;
    this.totals[row.allowed ? "allowed" : "denied"]++;
    if (this.size >= this.maxWaiting) return void this.totals.dropped++;
    this.days.add(Math.floor(at / DAY));
    if (at !== this.last.at) this.last = { at, text: new Date(at).toISOString() };
    const common = {
      at: this.last.text,
      revision,
      application: key.application,
      applicationName: policy.users.get(key.application).name,
      roles,
      roleNames: roles?.map((role) => policy.roles.find(role)?.name ?? ""),
    };
    // Joining JSON text is cheaper than merging two objects for every decision.
    const line = `${JSON.stringify(common).slice(0, -1)},${JSON.stringify(row).slice(1)}`;
    this.waiting.push(line);
    this.size += line.length;
    if (this.waiting.length === EAGER_ROWS) void this.flush();
    else this.flushSoon();
  }

  private flushSoon(): void {
    this.timer ??= setTimeout(() => void this.flush(), FLUSH_MS).unref();
  }

  private async write(): Promise<void> {
    for (let left = this.waiting.length; left > 0; left -= ROWS_PER_WRITE) {
      const lines = this.waiting.slice(0, ROWS_PER_WRITE);
      for (const day of [...this.days])
        await this.db.execute(sql`select open_decision_day(date '1970-01-01' + ${day}::int)`);
      const rows = sql`json_to_recordset(${`[${lines.join()}]`}) as given(${SHAPE})`;
      await atomically(this.db, (tx) =>
        tx.execute(sql`insert into ${decisions} (${TARGET}) select * from ${rows}`),
      );
      for (const line of this.waiting.splice(0, lines.length)) this.size -= line.length;
    }
    // Under steady load the queue is never empty, so forget the days before the oldest waiting row.
    const [oldest] = this.waiting;
    const first = oldest
      ? Math.floor(Date.parse((JSON.parse(oldest) as { at: string }).at) / DAY) - 1
      : Infinity;
    for (const day of this.days) if (day < first) this.days.delete(day);
    for (const [id, at] of [...this.uses]) {
      await this.db
        .update(apiKeys)
        .set({ usedAt: sql`greatest(${apiKeys.usedAt}, ${new Date(at).toISOString()})` })
        .where(sql`${apiKeys.id} = ${id}`);
      if (this.uses.get(id) === at) this.uses.delete(id);
    }
    const dropped = this.totals.dropped - this.droppedAndReported;
    if (dropped > 0) logger.error({ dropped }, "The decision log was full");
    this.droppedAndReported += dropped;
  }
}

/**
 * The items of a batch share one `properties` object, which may be large, so it is indexed once.
 */
const indexes = new WeakMap<object, Map<unknown, string[]>>();

function propertiesNaming({ name, email }: User, properties: Record<string, unknown>): string[] {
  const index = indexes.get(properties) ?? new Map<unknown, string[]>();
  for (const [property, value] of indexes.has(properties) ? [] : Object.entries(properties)) {
    const same = index.get(value) ?? [];
    if (typeof value === "string" && same.length < MAX_OWNED) index.set(value, [...same, property]);
  }
  indexes.set(properties, index);
  return [...new Set([name, email])].flatMap((value) => index.get(value) ?? []);
}

function outcomeOf(
  denial: Denial | null,
  monitored: readonly Rule[],
): Pick<Row, "allowed" | "reason" | "rules"> {
  const rules = denial?.rule ? [denial.rule] : monitored;
  return {
    allowed: !denial,
    reason: denial?.code,
    rules: rules.length > 0 ? rules.map(({ id }) => id) : undefined,
  };
}
