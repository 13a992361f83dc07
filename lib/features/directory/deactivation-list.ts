import { desc } from "drizzle-orm";
import { among } from "@/db/bulk";
import type { Queries } from "@/db/connection";
import { deactivations } from "@/db/schema/directory";
import { trailEntries } from "@/db/schema/trail";
import type { Id, Instant, Ref } from "@/lib/engine/model/types";
import { pageOf, searchFor } from "@/lib/features/views/paging";
import type { Page, Query } from "@/lib/features/views/paging";
import type { Caller } from "@/lib/store/caller";
import { partsWhere } from "@/lib/store/trail-read";
import type { Deactivation } from "./deactivations";
import type { RoleAtUnit } from "./group-list";

export interface DeactivationRow extends Pick<Deactivation, "revision" | "state"> {
  readonly user: Ref;
  readonly at: Instant;
  readonly isEnabled: boolean;
  readonly roles: readonly RoleAtUnit[];
  readonly owned: readonly Ref[];
  readonly keys: number;
  /**
   * The deactivations that restoring this row undoes: a directory may switch someone off twice in
   * one burst.
   */
  readonly revisions: readonly number[];
}

export interface Deactivations {
  readonly page: Page<DeactivationRow>;
  readonly flagged: { readonly revisions: readonly number[]; readonly people: number };
}

async function takenIn(
  db: Queries,
  revisions: readonly number[],
): Promise<Map<number | null, Pick<DeactivationRow, "roles" | "owned">>> {
  const taken = new Map<number | null, { roles: RoleAtUnit[]; owned: Ref[] }>(
    revisions.map((revision) => [revision, { roles: [], owned: [] }]),
  );
  for await (const { revision, effects, ref } of partsWhere(
    db,
    among(trailEntries.revision, revisions),
  )) {
    for (const { kind, before } of effects) {
      if (kind === "assignment" && before)
        taken.get(revision)?.roles.push({
          role: ref("role", before.role),
          unit: before.unit === null ? null : ref("unit", before.unit),
        });
      if (kind === "role" && before) taken.get(revision)?.owned.push(ref("role", before.id));
    }
  }
  return taken;
}

/** While any are flagged, only those unless all are asked for. */
export async function listDeactivations(
  { store: { db }, policy }: Caller,
  query: Query,
): Promise<Deactivations> {
  const { revision, user, state } = deactivations;
  const all = await db
    .select({ revision, user, state })
    .from(deactivations)
    .orderBy(desc(revision));
  const flagged = all.filter((row) => row.state === "flagged");
  const showsAll = query.show === "all" || flagged.length === 0;
  const matches = searchFor(query.q);
  const shown = (showsAll ? all : flagged).filter((row) => {
    const person = policy.users.find(row.user);
    return person && matches(person.name, person.displayName ?? "");
  });
  const page = pageOf(
    query.sort === "oldest" ? shown.toReversed() : shown,
    query.page,
    (row) => row.revision,
  );
  const details = await db
    .select()
    .from(deactivations)
    .where(among(revision, page.rows))
    .orderBy(query.sort === "oldest" ? revision : desc(revision));
  const taken = await takenIn(db, page.rows);
  const flaggedOf = (id: Id): number[] =>
    flagged.flatMap((row) => (row.user === id ? row.revision : []));
  const rows = details.map((row) => ({
    revision: row.revision,
    state: row.state,
    user: policy.users.ref(row.user),
    at: row.at.getTime(),
    isEnabled: policy.users.get(row.user).enabled,
    roles: taken.get(row.revision)?.roles ?? [],
    owned: taken.get(row.revision)?.owned ?? [],
    keys: row.taken.keys.length,
    revisions: row.state === "flagged" ? flaggedOf(row.user) : [row.revision],
  }));
  return {
    page: { ...page, rows },
    flagged: {
      revisions: flagged.map((row) => row.revision),
      people: new Set(flagged.map((row) => row.user)).size,
    },
  };
}
