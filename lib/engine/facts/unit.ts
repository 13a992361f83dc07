import type { Unit } from "../model/types";
import { knownByName, subject } from "./common-fields";
import type { Description } from "./description";
import { nullable, reference } from "./value-types";

export const unit = {
  key: ["id"],
  fields: {
    id: subject("unit"),
    // A request names its unit, so another name brings other records within reach.
    name: knownByName,
    parent: {
      purpose: "setting",
      type: nullable(reference("unit")),
      default: null,
      // Even a move to the top can end the conflict that a lapsed exception bars someone for.
      widens: (before, after) => before !== after,
      phrase: (parent, { ref }) =>
        parent === null ? [" to the top"] : [" under ", ref("unit", parent)],
    },
  },
} satisfies Description<Unit>;
