import { nameInWords } from "../model/built-ins";
import { unreachable } from "../model/exhaustive";
import { subjectOf } from "../model/types";
import type { Effect, Id, NamedKind } from "../model/types";
import type { Outcome } from "./apply";
import { widens } from "./widening";

type NameOf = (kind: NamedKind, id: Id) => string;

function namedAsCommand(effect: Effect<NamedKind>, nameOf: NameOf): string {
  const { kind, before, after } = effect;
  const name = nameOf(kind, subjectOf<{ id: Id }>(effect).id);
  if (!before) return `Add the ${kind} ${name}`;
  if (!after) return `Delete the ${kind} ${name}`;
  if (kind === "user" && before.enabled !== after.enabled)
    return `${after.enabled ? "Enable" : "Disable"} ${name}`;
  if (kind === "role" && after.owner !== null && before.owner !== after.owner)
    return `Make ${nameOf("user", after.owner)} the owner of ${name}`;
  if (kind === "unit" && before.parent !== after.parent) return `Move the unit ${name}`;
  if (before.name !== after.name) return `Rename the ${kind} ${before.name} to ${after.name}`;
  return `Edit the ${kind} ${name}`;
}

/** Periods and restrictions are left to the proposal's page. */
function asCommand(effect: Effect, nameOf: NameOf): string {
  switch (effect.kind) {
    case "user":
    case "role":
    case "transaction":
    case "rule":
    case "unit":
      return namedAsCommand(effect, nameOf);
    case "inheritance": {
      const senior = nameOf("role", subjectOf(effect).senior);
      const junior = nameOf("role", subjectOf(effect).junior);
      return effect.after
        ? `Make ${senior} inherit ${junior}`
        : `Stop ${senior} inheriting ${junior}`;
    }
    case "allocation": {
      const role = nameOf("role", subjectOf(effect).role);
      const transaction = nameOf("transaction", subjectOf(effect).transaction);
      if (!effect.after) return `Take ${transaction} from ${role}`;
      return effect.before
        ? `Change ${transaction} for ${role}`
        : `Allocate ${transaction} to ${role}`;
    }
    case "assignment": {
      const { unit, ...key } = subjectOf(effect);
      const user = nameOf("user", key.user);
      const role = nameOf("role", key.role) + (unit === null ? "" : ` at ${nameOf("unit", unit)}`);
      if (!effect.after) return `Remove ${user} from ${role}`;
      return effect.before
        ? `Change the assignment of ${user} to ${role}`
        : `Assign ${user} to ${role}`;
    }
    case "exception": {
      const user = nameOf("user", subjectOf(effect).user);
      const rule = nameOf("rule", subjectOf(effect).rule);
      return effect.after
        ? `Give ${user} an exception to ${rule}`
        : `End the exception of ${user} to ${rule}`;
    }
  }
  return unreachable(effect);
}

/** What a proposal would do: "Assign ann to Buyer". It leads with what needs the approval. */
export function proposalTitle(outcome: Outcome): string {
  const { effects, before, after } = outcome;
  const main = effects.find((effect) => widens(effect, outcome)) ?? effects[0];
  if (!main) return "Change nothing";
  const title = asCommand(main, (kind, id) =>
    nameInWords((after.has(id) ? after : before)[`${kind}s`].ref(id)),
  );
  const others = effects.length - 1;
  if (others === 0) return title;
  return `${title}, and make ${others.toLocaleString("en")} more change${others === 1 ? "" : "s"}`;
}
