import { and, eq, isNull, sql } from "drizzle-orm";
import { apiKeys, applications } from "@/db/schema/applications";
import { hashToken, newToken } from "@/lib/base/tokens";
import { PROVISIONER } from "@/lib/engine/model/built-ins";
import { parseInstant } from "@/lib/engine/model/instants";
import type { Id, Instant, Role } from "@/lib/engine/model/types";
import { refuse } from "@/lib/engine/model/refusal";
import { authorize } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import { commitInTurn } from "@/lib/store/commit";
import { isOrphaned, outlivesMaker } from "@/lib/store/credentials";
import { propose, waitsInWords } from "@/lib/store/hooks";
import { readInstallation } from "@/lib/store/installation";
import { noteKeysChanged } from "@/lib/store/key-ring";
import { setKeysRevoked } from "./revocation";
import type { Store, Turn } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { changeControls } from "@/lib/store/controls";
import type { ControlChange } from "@/lib/store/controls";
import { ROTATION_HOURS } from "./limits";

const needs = "rolebook:manage-keys";

export const PROVISIONER_COMMAND = `rolebook key create NAME --role ${PROVISIONER}`;

export interface NewKey {
  readonly name: string;
  readonly role: string;
  readonly expires?: string;
  readonly requiresSessions?: boolean;
}

async function checkMaker({ tx }: Turn, actor: Actor, role: Role | undefined): Promise<void> {
  if (!("user" in actor) || role?.name !== PROVISIONER || !(await readInstallation(tx)).fourEyes) return;
  refuse(
    "forbidden",
    `A provisioner's key can fill any mapped group, so under four eyes it is made on the server: ${PROVISIONER_COMMAND}`,
  );
}

async function issue(
  turn: Turn,
  actor: Actor,
  application: Id,
  role: Id,
  expires: Instant | null,
  settings: readonly ControlChange[] = [],
): Promise<string> {
  await checkMaker(turn, actor, turn.policy.roles.get(role));
  const token = `rbk_${newToken()}`;
  const hint = token.slice(-4);
  const row = {
    application,
    role,
    hint,
    tokenHash: hashToken(token),
    maker: "user" in actor ? actor.user : null,
    createdAt: new Date(turn.at),
    expiresAt: expires === null ? null : new Date(expires),
  };
  const made = await changeControls(turn.tx, "key", () => turn.tx.insert(apiKeys).values(row));
  await appendEvent(turn, actor, "key-created", application, `Ending in ${hint}`, [...settings, ...made]);
  await noteKeysChanged(turn.tx);
  return token;
}

/** Makes the service account too, if it is new. Returns the key, of which only a hash is kept. */
export async function createKey(
  store: Store,
  actor: Actor,
  { name, role, expires, requiresSessions }: NewKey,
): Promise<string> {
  const made = await store.writeAs(actor, async (turn) => {
    const until = expires === undefined ? null : parseInstant(expires, "expiry");
    if (until !== null && until <= turn.at) refuse("invalid", "A key must expire in the future.");
    // Before the account is proposed, which would be approved in vain.
    await checkMaker(turn, actor, turn.policy.roles.match(role));
    const { after, proposal } = await commitInTurn(turn, {
      actor,
      needs,
      mayWait: true,
      changes: [
        { op: "addUser", user: name, service: true },
        { op: "assignUser", user: name, role },
      ],
    });
    if (proposal !== null) return proposal;
    const [account, acting] = [after.users.match(name), after.roles.match(role)];
    if (!account?.enabled || !acting) return refuse("invalid", "This service account is disabled. Enable it first.");
    // Another key for an application does not lift its need for sessions.
    const settings = await changeControls(turn.tx, "application", () =>
      turn.tx
        .insert(applications)
        .values({ user: account.id, requiresSessions })
        .onConflictDoUpdate({
          target: applications.user,
          set: { requiresSessions: requiresSessions || sql`${applications.requiresSessions}` },
        }),
    );
    return issue({ ...turn, policy: after }, actor, account.id, acting.id, until, settings);
  });
  return typeof made === "string"
    ? made
    : refuse("forbidden", `${waitsInWords(made)} Once the account is approved, make its key.`);
}

async function liveKey({ tx, policy, at }: Turn, actor: Actor, id: number): Promise<typeof apiKeys.$inferSelect> {
  authorize(policy, actor, needs, at);
  const [key] = await tx
    .select()
    .from(apiKeys)
    .where(and(eq(apiKeys.id, id), isNull(apiKeys.revokedAt)));
  return key ?? refuse("not-found", "This key has been revoked.");
}

/** A new key with the same role and lifetime. The old one works a while longer, so that the application can be moved over. */
export function rotateKey(store: Store, actor: Actor, id: number): Promise<string> {
  return store.writeAs(actor, async (turn) => {
    const key = await liveKey(turn, actor, id);
    const { application, role, createdAt, expiresAt, hint, isRotated } = key;
    if (isRotated) refuse("invalid", "This key has been rotated already.");
    const hasStopped = isOrphaned(turn.policy, key, turn.at) && !outlivesMaker(turn.policy, key);
    const graceEnds = Math.min(
      turn.at + (hasStopped ? 0 : ROTATION_HOURS * 3_600_000),
      expiresAt?.getTime() ?? Infinity,
    );
    const rotated = await changeControls(turn.tx, "key", () =>
      turn.tx
        .update(apiKeys)
        .set({ expiresAt: new Date(graceEnds), isRotated: true })
        .where(eq(apiKeys.id, id)),
    );
    await appendEvent(turn, actor, "key-rotated", application, `Ending in ${hint}`, rotated);
    return issue(turn, actor, application, role, expiresAt && turn.at + expiresAt.getTime() - createdAt.getTime());
  });
}

export function revokeKey(store: Store, actor: Actor, id: number): Promise<void> {
  return store.writeAs(actor, async (turn) => {
    await liveKey(turn, actor, id);
    await setKeysRevoked(turn, actor, eq(apiKeys.id, id), true);
  });
}

export async function setSessionsRequired(
  turn: Turn,
  actor: Actor,
  application: Id,
  requiresSessions: boolean,
): Promise<void> {
  const isIt = eq(applications.user, application);
  if ((await turn.tx.$count(applications, isIt)) === 0) refuse("not-found", "There is no such application.");
  const changed = await changeControls(turn.tx, "application", () =>
    turn.tx.update(applications).set({ requiresSessions }).where(isIt),
  );
  const kind = requiresSessions ? "sessions-required" : "sessions-optional";
  await appendEvent(turn, actor, kind, application, null, changed);
  await noteKeysChanged(turn.tx);
}

/** Without sessions any authorized role will do, so under four eyes that becomes a proposal, whose number is returned. */
export function requireSessions(
  store: Store,
  actor: Actor,
  application: Id,
  requiresSessions: boolean,
): Promise<number | null> {
  return store.writeAs(actor, async (turn) => {
    const { tx, policy, at } = turn;
    authorize(policy, actor, needs, at);
    const isRequired = and(eq(applications.user, application), eq(applications.requiresSessions, true));
    if (!requiresSessions && (await tx.$count(applications, isRequired)) > 0 && (await readInstallation(tx)).fourEyes) {
      const summary = `Let ${policy.users.get(application).name} ask without sessions`;
      return propose(turn, actor, { kind: "sessions-optional", application }, { summary, reason: null, needs });
    }
    await setSessionsRequired(turn, actor, application, requiresSessions);
    return null;
  });
}
