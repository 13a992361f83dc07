import type { Change } from "../model/changes";
import { same } from "../model/facts";
import { isoOf } from "../model/instants";
import { quote } from "../model/names";
import { refuse } from "../model/refusal";
import { memberKind, subjectOf } from "../model/types";
import type { Effect, Id, NamedKind, Ref } from "../model/types";
import type { Policy } from "../state/policy";

export interface PastEffect {
  readonly effect: Effect;
  /** A thing by the name that it had then. */
  readonly ref: (kind: NamedKind, id: Id) => Ref;
}

/** Of the fields that a change could state, those that the effect altered; or all of them, for something removed. */
function altered<Fields extends object>(
  { before, after }: Effect,
  fields: Fields,
): Partial<Fields> {
  const entries = Object.entries(fields).filter(
    ([field]) => !after || !same(Reflect.get(before ?? {}, field), Reflect.get(after, field)),
  );
  return Object.fromEntries(entries) as Partial<Fields>;
}

/** Restore things, then links, then remove what was added, and rename last so that the names above still hold. */
const STAGES = ["restore", "rule", "link", "remove", "remove user", "update"] as const;
type Staged = [stage: (typeof STAGES)[number], change: Change];

function inverseOf(
  effect: Effect,
  name: (kind: NamedKind | "member", id: Id) => string,
  exists: (id: Id) => boolean,
): Staged[] {
  const { kind, before, after } = effect;
  if (kind === "user" || kind === "role" || kind === "transaction" || kind === "rule") {
    const { id } = subjectOf<{ id: Id }>(effect);
    if (!before)
      return exists(id)
        ? [
            [
              // Deleting a user looks through the roles for those that they own.
              kind === "user" ? "remove user" : "remove",
              {
                op: `delete${kind.replace(/^./, (first) => first.toUpperCase())}`,
                [kind]: name(kind, id),
              } as Change,
            ],
          ]
        : [];
  }
  switch (kind) {
    case "user": {
      const { id, name: old, service, ...details } = subjectOf({ before: null, after: before });
      if (!after)
        return [["restore", { op: "addUser", user: old, service, ...details, expect: "new" }]];
      return [
        [
          "update",
          { op: "updateUser", user: name(kind, id), ...altered(effect, { name: old, ...details }) },
        ],
      ];
    }
    case "role": {
      const { id, name: old, description, owner } = subjectOf({ before: null, after: before });
      const ownership: Staged[] =
        owner === (after?.owner ?? null)
          ? []
          : [
              [
                "link",
                {
                  op: "setRoleOwner",
                  role: name(kind, id),
                  owner: owner === null ? null : name("user", owner),
                },
              ],
            ];
      if (!after)
        return [
          ["restore", { op: "addRole", role: old, description, expect: "new" }],
          ...ownership,
        ];
      return [
        [
          "update",
          {
            op: "updateRole",
            role: name(kind, id),
            ...altered(effect, { name: old, description }),
          },
        ],
        ...ownership,
      ];
    }
    case "transaction": {
      const { id, name: old, ...details } = subjectOf({ before: null, after: before });
      if (!after)
        return [["restore", { op: "addTransaction", transaction: old, ...details, expect: "new" }]];
      return [
        [
          "update",
          {
            op: "updateTransaction",
            transaction: name(kind, id),
            ...altered(effect, { name: old, ...details }),
          },
        ],
      ];
    }
    case "rule": {
      const {
        id,
        name: old,
        kind: ruleKind,
        members,
        ...details
      } = subjectOf({ before: null, after: before });
      const rule = name(kind, id);
      const member = (each: Id): string => name(memberKind(ruleKind), each);
      const update: Staged = [
        "update",
        { op: "updateRule", rule, ...altered(effect, { name: old, ...details }) },
      ];
      if (after?.kind !== ruleKind)
        return [
          [
            "rule",
            {
              op: "addRule",
              rule,
              kind: ruleKind,
              members: members.map(member),
              expect: after ? "existing" : "new",
            },
          ],
          update,
        ];
      const edits = (
        op: "addRuleMember" | "deleteRuleMember",
        ids: readonly Id[],
        others: readonly Id[],
      ): Staged[] =>
        ids
          .filter((each) => !others.includes(each))
          .map((each) => ["rule", { op, rule, member: member(each) }]);
      return [
        ...edits("addRuleMember", members, after.members),
        ...edits("deleteRuleMember", after.members, members),
        update,
      ];
    }
    case "inheritance": {
      const { senior, junior } = subjectOf(effect);
      return [
        [
          "link",
          {
            op: before ? "addInheritance" : "deleteInheritance",
            senior: name("role", senior),
            junior: name("role", junior),
          },
        ],
      ];
    }
    case "allocation": {
      const names = {
        role: name("role", subjectOf(effect).role),
        transaction: name("transaction", subjectOf(effect).transaction),
      };
      if (!before) return [["link", { op: "deallocateTransaction", ...names }]];
      return [
        [
          "link",
          {
            op: "allocateTransaction",
            ...names,
            ...altered(effect, { access: before.access, onlyOwn: before.onlyOwn }),
            expect: after ? "existing" : undefined,
          },
        ],
      ];
    }
    case "assignment": {
      const names = {
        user: name("user", subjectOf(effect).user),
        role: name("role", subjectOf(effect).role),
      };
      if (!before) return [["link", { op: "deassignUser", ...names }]];
      const terms = {
        from: isoOf(before.from),
        until: isoOf(before.until),
        except: before.except.map((id) => name("transaction", id)),
      };
      return [
        [
          "link",
          {
            op: "assignUser",
            ...names,
            ...altered(effect, terms),
            expect: after ? "existing" : undefined,
          },
        ],
      ];
    }
    case "exception": {
      const names = {
        user: name("user", subjectOf(effect).user),
        rule: name("rule", subjectOf(effect).rule),
      };
      if (!before) return [["link", { op: "endException", ...names }]];
      // Whoever reverts is its grantor now.
      return [
        [
          "link",
          {
            op: "grantException",
            ...names,
            until: new Date(before.until).toISOString(),
            reason: before.reason,
            control: before.control,
            covers: before.covers.map((id) => name("member", id)),
          },
        ],
      ];
    }
  }
}

/** The changes that take an entry back, in today's names. What it deleted is made anew, and so has no earlier history. */
export function reversalOf(policy: Policy, told: readonly PastEffect[]): Change[] {
  const deleted = new Set(
    told.flatMap(({ effect }) =>
      !effect.after && effect.before && "id" in effect.before ? effect.before.id : [],
    ),
  );
  // Ids are unique across kinds.
  const nameNow = (id: Id): string | undefined =>
    [policy.users, policy.roles, policy.transactions, policy.rules]
      .map((all) => all.find(id)?.name)
      .find(Boolean);
  const exists = (id: Id): boolean => nameNow(id) !== undefined;
  const staged = told.flatMap(({ effect, ref }) => {
    function name(kind: NamedKind | "member", id: Id): string {
      const then = ref("role", id).name;
      return (
        nameNow(id) ??
        (deleted.has(id)
          ? then
          : refuse(
              "not-found",
              `The ${kind} ${quote(then)} has been deleted since, so this can't be reverted.`,
            ))
      );
    }
    return inverseOf(effect, name, exists);
  });
  return STAGES.flatMap((wanted) =>
    staged.flatMap(([stage, change]) => (stage === wanted ? change : [])),
  );
}
