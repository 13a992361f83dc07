import type { RuleKind, RuleMode, RuleScope } from "@/lib/engine/model/types";

export const RULE_KIND_WORDS: Record<RuleKind, { title: string; detail: string }> = {
  "static-roles": {
    title: "Roles kept apart",
    detail: "Nobody may hold them together, even by inheritance.",
  },
  "static-transactions": {
    title: "Transactions kept apart",
    detail: "Nobody may reach them together, by any mix of roles.",
  },
  "session-roles": {
    title: "One role at a time",
    detail: "They may be held together, but not be active together.",
  },
  "per-record": {
    title: "Different people on a record",
    detail: "Whoever initiates a payment can't authorize that one.",
  },
};

export const RULE_SCOPE_WORDS: Record<RuleScope, { title: string; detail: string }> = {
  anywhere: { title: "Anywhere", detail: "What a person holds at all units counts together." },
  "same-unit": {
    title: "At the same unit",
    detail: "Each unit counts apart, with what is held above it or everywhere.",
  },
};

export const RULE_MODE_WORDS: Record<RuleMode, { title: string; detail: string }> = {
  enforce: { title: "Enforce", detail: "Refuse whatever would break it." },
  monitor: { title: "Monitor", detail: "Only report who breaks it." },
};
