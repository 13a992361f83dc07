import { includesAccess } from "../model/access";
import type { Transaction } from "../model/types";
import { accessInWords } from "../model/words";
import { optionalText, requiredText, subject } from "./common-fields";
import { NO_DEFAULT } from "./description";
import type { Description } from "./description";
import { access, text } from "./value-types";

export const transaction = {
  key: ["id"],
  fields: {
    id: subject("transaction"),
    name: requiredText,
    description: optionalText,
    action: {
      purpose: "setting",
      type: text,
      // It starts as the name, which is not a fixed value.
      default: NO_DEFAULT,
      widens: (before, after) => before !== after,
      phrase: (action, { fact, before }) =>
        !before && action === fact.name ? [] : [`, with the action ${action}`],
    },
    access: {
      purpose: "setting",
      type: access,
      default: [],
      // A transaction that binds nothing passes for every object.
      widens: (before, after) =>
        before.length > 0 && (after.length === 0 || !includesAccess(before, after)),
      phrase: (bound) => [bound.length > 0 ? `, on ${accessInWords(bound)}` : ", on any object"],
    },
  },
} satisfies Description<Transaction>;
