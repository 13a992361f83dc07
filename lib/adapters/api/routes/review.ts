// Names go in the query and not the path, where a client would rewrite one such as "..".
import { z } from "zod";
import { emptyInputSchema, route } from "@/lib/adapters/http/route";
import { yieldingToEventLoop } from "@/lib/base/event-loop";
import { directMembersOf, holdingsOf, includingRoles } from "@/lib/engine/decisions/hierarchy";
import { authorizedRoles, checkSession, currentAssignments } from "@/lib/engine/decisions/session";
import { memberRef } from "@/lib/engine/decisions/violations";
import type { FieldFor } from "@/lib/engine/facts/kinds";
import { state, statedSchema } from "@/lib/engine/facts/stating";
import { byName, quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import { RULE_KINDS, RULE_MODES } from "@/lib/engine/model/types";
import type { Assignment, Id, Role, User } from "@/lib/engine/model/types";
import type { Catalogue } from "@/lib/engine/state/catalogue";
import { policyToExport } from "@/lib/features/files/export";
import { policySections } from "@/lib/features/files/policy-file/write";
import { heldBy, heldFrom, heldTransactionsSchema } from "./held-transactions";

const needs = ["rolebook:read-policy"] as const;
const name = z.string();

const userOrRole = { user: name.optional(), role: name.optional() };
const hasOne = ({ user, role }: { user?: string; role?: string }): boolean =>
  (user === undefined) !== (role === undefined);
const ONE = "Give either user or role.";

function findOrRefuse<Item extends { id: Id; name: string }>(
  catalogue: Catalogue<Item>,
  wanted = "",
): Item {
  return (
    catalogue.named(wanted) ??
    refuse("not-found", `There is no ${catalogue.kind} ${quote(wanted)}.`)
  );
}

export const REVIEW_ROUTES = [
  route({
    method: "GET",
    path: "/api/v1/assignments",
    name: "listAssignments",
    summary: "The assignments of a user, or to a role, whatever their period.",
    needs,
    input: z.strictObject(userOrRole).refine(hasOne, ONE),
    output: z.object({ assignments: z.array(statedSchema("assignment")) }),
    handle({ policy }, query) {
      const { users, roles } = policy;
      const inOrder = (
        catalogue: Catalogue<User | Role>,
        all: ReadonlyMap<Id, Assignment>,
      ): Assignment[] =>
        catalogue.sortedAmong(new Set(all.keys())).flatMap(({ id }) => all.get(id) ?? []);
      const all =
        query.user === undefined
          ? inOrder(users, policy.assignmentsByRole.of(findOrRefuse(roles, query.role).id))
          : inOrder(roles, policy.assignmentsByUser.of(findOrRefuse(users, query.user).id));
      return { assignments: all.map((each) => state("assignment", each, policy.nameOf)) };
    },
  }),
  route({
    method: "GET",
    path: "/api/v1/authorized-roles",
    name: "listAuthorizedRoles",
    summary: "The roles that a user may activate now, juniors included: what a role chooser shows.",
    needs: ["rolebook:open-sessions", ...needs],
    input: z.strictObject({ user: name }),
    output: z.object({
      roles: z.array(
        z.object({
          name,
          description: name.nullable(),
          assigned: z.boolean(),
          activatable: z
            .boolean()
            .describe("False if a rule forbids activating the role even alone."),
        }),
      ),
    }),
    handle({ policy, at }, query) {
      const user = findOrRefuse(policy.users, query.user);
      const roles = [...authorizedRoles(policy, user, at)].map(([id, assignment]) => {
        const { name: role, description } = policy.roles.get(id);
        return {
          name: role,
          description,
          assigned: assignment.role === id,
          activatable: checkSession(policy, user, [id], at) === null,
        };
      });
      return { roles: roles.sort(byName) };
    },
  }),
  route({
    method: "GET",
    path: "/api/v1/authorized-users",
    name: "listAuthorizedUsers",
    summary:
      "The users who may activate a role now, because they are assigned to it or to a senior.",
    needs,
    input: z.strictObject({ role: name }),
    output: z.object({ users: z.array(name) }),
    async handle({ policy, at }, query) {
      const { id } = findOrRefuse(policy.roles, query.role);
      const reaching = includingRoles(policy, [id]);
      const users: string[] = [];
      for await (const user of yieldingToEventLoop(
        policy.users.sortedAmong(directMembersOf(policy, reaching)),
      )) {
        if (currentAssignments(policy, user, at).some(({ role }) => reaching.has(role)))
          users.push(user.name);
      }
      return { users };
    },
  }),
  route({
    method: "GET",
    path: "/api/v1/transactions",
    name: "listTransactions",
    summary:
      "What a role holds, or a user can perform now. With an object, only the transactions that access it.",
    needs,
    input: z.strictObject({ ...userOrRole, object: name.optional() }).refine(hasOne, ONE),
    output: heldTransactionsSchema,
    handle: ({ policy, at }, { user, role, object }) =>
      user === undefined
        ? heldFrom(policy, holdingsOf(policy, findOrRefuse(policy.roles, role).id), object)
        : heldBy(policy, findOrRefuse(policy.users, user), at, { object }),
  }),
  route({
    method: "GET",
    path: "/api/v1/rules",
    name: "listRules",
    summary: "The separation-of-duty rules: all, those of one kind, or one by name.",
    needs,
    input: z.strictObject({ kind: z.enum(RULE_KINDS).optional(), rule: name.optional() }),
    output: z.object({
      rules: z.array(
        z.object({
          name,
          kind: z.enum(RULE_KINDS),
          mode: z.enum(RULE_MODES),
          members: z.array(name),
          atMost: z.int(),
        } satisfies Record<"name" | FieldFor<"rule">, z.ZodType>),
      ),
    }),
    handle({ policy }, query) {
      const rules = (
        query.rule === undefined ? policy.rules.sorted() : [findOrRefuse(policy.rules, query.rule)]
      )
        .filter(({ kind }) => kind === (query.kind ?? kind))
        .map((rule) => {
          const members = rule.members
            .map((member) => memberRef(policy, rule, member))
            .sort(byName);
          return {
            name: rule.name,
            kind: rule.kind,
            mode: rule.mode,
            members: members.map((member) => member.name),
            atMost: rule.atMost,
          };
        });
      return { rules };
    },
  }),
  route({
    method: "GET",
    path: "/api/v1/policy",
    name: "exportPolicy",
    summary: "The policy file, and the revision that it shows.",
    needs,
    input: emptyInputSchema,
    output: z.object({ revision: z.int(), policy: z.record(z.string(), z.unknown()) }),
    async handle({ store }) {
      const { policy, revision, at, fromGroups } = await policyToExport(store);
      const sections = policySections(policy, at, fromGroups);
      const file: Record<string, unknown> = { version: 1 };
      for (const [section, entries] of Object.entries(sections)) {
        const all: unknown[] = (file[section] = []);
        for await (const entry of yieldingToEventLoop(entries)) all.push(entry);
      }
      return { revision, policy: file };
    },
  }),
];
