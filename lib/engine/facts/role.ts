import type { Role } from "../model/types";
import { optionalText, requiredText, subject } from "./common-fields";
import type { Description } from "./description";
import { flag, nullable, reference } from "./value-types";

export const role = {
  key: ["id"],
  fields: {
    id: subject("role"),
    name: requiredText,
    description: optionalText,
    owner: {
      purpose: "power",
      type: nullable(reference("user")),
      default: null,
      widens: (before, after) => after !== null && after !== before,
      phrase: (owner, { ref }) =>
        owner === null ? [", without an owner"] : [", owned by ", ref("user", owner)],
    },
    delegable: {
      purpose: "power",
      type: flag,
      default: false,
      widens: (before, after) => after && !before,
      phrase: (delegable) => [
        `, which unit administrators may ${delegable ? "" : "no longer "}assign`,
      ],
    },
  },
} satisfies Description<Role>;
