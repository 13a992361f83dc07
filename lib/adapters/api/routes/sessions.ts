import { z } from "zod";
import { emptyInputSchema, route } from "@/lib/adapters/http/route";
import { listOf } from "@/lib/engine/model/list-schema";
import { DEFAULT_SESSION_SECONDS, MAX_SESSION_SECONDS } from "@/lib/features/applications/limits";
import type { KeyCaller } from "@/lib/features/decisions/key-caller";
import {
  addActiveRole,
  closeSession,
  dropActiveRole,
  openSession,
  readSession,
} from "@/lib/features/decisions/sessions";
import type { Session } from "@/lib/features/decisions/sessions";
import { heldBy, heldTransactionsSchema, unitParameter } from "./held-transactions";

const MAX_ACTIVE_ROLES = 100;

const sessionSchema = z.object({
  id: z.string(),
  user: z.string(),
  roles: z.array(z.string()),
  expiresAt: z.iso.datetime(),
});
const roleSchema = z.strictObject({ role: z.string() });
const needs = ["rolebook:open-sessions"] as const;

function toSessionBody(
  { policy }: KeyCaller,
  id: string,
  { user, activeRoles, expiresAt }: Session,
): z.infer<typeof sessionSchema> {
  return {
    id,
    user: policy.users.get(user).name,
    roles: activeRoles.map((role) => policy.roles.get(role).name),
    expiresAt: expiresAt.toISOString(),
  };
}

export const SESSION_ROUTES = [
  route({
    method: "POST",
    path: "/api/v1/sessions",
    name: "openSession",
    summary:
      "Opens a session. 403 for a role that is not authorized, and 409 for a session-roles rule.",
    needs,
    input: z.strictObject({
      user: z.string(),
      roles: listOf(z.string(), MAX_ACTIVE_ROLES),
      expiresIn: z
        .int()
        .min(1)
        .max(MAX_SESSION_SECONDS)
        .default(DEFAULT_SESSION_SECONDS)
        .describe("How long the session lasts, in seconds."),
    }),
    output: sessionSchema,
    status: 201,
    async handle(caller, { user, roles, expiresIn }) {
      const session = await openSession(caller, user, roles, expiresIn);
      return toSessionBody(caller, session.id, session);
    },
  }),
  route({
    method: "GET",
    path: "/api/v1/sessions/{id}",
    name: "readSession",
    summary: "A session's user and active roles.",
    needs,
    input: emptyInputSchema,
    output: sessionSchema,
    handle: async (caller, _input, id) => toSessionBody(caller, id, await readSession(caller, id)),
  }),
  route({
    method: "DELETE",
    path: "/api/v1/sessions/{id}",
    name: "closeSession",
    summary: "Closes a session. Closing it again is harmless.",
    needs,
    input: emptyInputSchema,
    handle: (caller, _input, id) => closeSession(caller.store.db, id),
  }),
  route({
    method: "POST",
    path: "/api/v1/sessions/{id}/roles",
    name: "addActiveRole",
    summary: "Adds an active role.",
    needs,
    input: roleSchema,
    output: sessionSchema,
    handle: async (caller, { role }, id) =>
      toSessionBody(caller, id, await addActiveRole(caller, id, role)),
  }),
  route({
    method: "DELETE",
    path: "/api/v1/sessions/{id}/roles",
    name: "dropActiveRole",
    summary: "Drops an active role.",
    needs,
    input: roleSchema,
    output: sessionSchema,
    handle: async (caller, { role }, id) =>
      toSessionBody(caller, id, await dropActiveRole(caller, id, role)),
  }),
  route({
    method: "GET",
    path: "/api/v1/sessions/{id}/transactions",
    name: "listSessionTransactions",
    summary: "What the active roles allow. A per-record rule may still deny one on a given record.",
    needs,
    input: z.strictObject({ unit: unitParameter }),
    output: heldTransactionsSchema,
    async handle(caller, { unit }, id) {
      const { policy, at } = caller;
      const { user, activeRoles } = await readSession(caller, id);
      return heldBy(policy, policy.users.get(user), at, { roles: activeRoles, unit });
    },
  }),
];
