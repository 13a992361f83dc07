import type { Exception } from "../model/types";
import { requiredText, subject } from "./common-fields";
import { NO_DEFAULT } from "./description";
import type { Description } from "./description";
import { end, references } from "./value-types";

export const exception = {
  key: ["rule", "user"],
  fields: {
    rule: subject("rule"),
    user: subject("user"),
    until: {
      purpose: "setting",
      type: end,
      default: NO_DEFAULT,
      widens: (before, after) => after > before,
      phrase: (until) => [" until ", { instant: until, isEnd: true }],
    },
    reason: requiredText,
    control: requiredText,
    grantor: requiredText,
    covers: {
      purpose: "setting",
      type: references("member"),
      default: NO_DEFAULT,
      widens: (before, after) => after.some((member) => !before.includes(member)),
      // Names and not links: only the rule knows whether these are roles or transactions.
      phrase: (ids, { ref }) => [`, for ${ids.map((id) => ref("role", id).name).join(", ")}`],
    },
  },
} satisfies Description<Exception>;
