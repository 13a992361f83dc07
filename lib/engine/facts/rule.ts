import { z } from "zod";
import { memberKind, RULE_KINDS, RULE_MODES, RULE_SCOPES } from "../model/types";
import type { Rule, RuleKind } from "../model/types";
import { listed } from "../model/words";
import { optionalText, requiredText, subject } from "./common-fields";
import { NO_DEFAULT } from "./description";
import type { Description } from "./description";
import { plain, references } from "./value-types";

const WHEN_COUNTED: Record<RuleKind, string> = {
  "static-roles": "",
  "static-transactions": "",
  "session-roles": " active at once",
  "per-record": " on one record",
};

export const rule = {
  key: ["id"],
  fields: {
    id: subject("rule"),
    name: requiredText,
    description: optionalText,
    kind: {
      purpose: "setting",
      type: plain(z.enum(RULE_KINDS)),
      default: NO_DEFAULT,
      widens: (before, after) => before !== after,
      // Worded with the members.
      phrase: () => [],
    },
    members: {
      purpose: "setting",
      type: references("member"),
      default: NO_DEFAULT,
      widens: (before, after) => before.some((member) => !after.includes(member)),
      phrase: (members, { fact: { kind, atMost }, ref }) => [
        `: at most ${atMost} of `,
        ...listed(members.map((id) => ref(memberKind(kind), id))),
        WHEN_COUNTED[kind],
      ],
    },
    atMost: {
      purpose: "setting",
      type: plain(z.int()),
      default: 1,
      widens: (before, after) => after > before,
      // Worded with the members.
      phrase: () => [],
    },
    scope: {
      purpose: "setting",
      type: plain(z.enum(RULE_SCOPES)),
      default: "anywhere",
      widens: (before, after) => before === "anywhere" && after !== "anywhere",
      phrase: (scope, { before }) => {
        if (scope === "same-unit") return [" at the same unit"];
        return before?.scope === "same-unit" ? [" at all units together"] : [];
      },
    },
    mode: {
      purpose: "setting",
      type: plain(z.enum(RULE_MODES)),
      default: "enforce",
      widens: (before, after) => before === "enforce" && after !== "enforce",
      phrase: (mode) => [mode === "enforce" ? ", enforced" : ", monitored"],
    },
  },
} satisfies Description<Rule>;
