import { NO_IDS } from "../model/types";
import type { Assignment } from "../model/types";
import { listed } from "../model/words";
import { selfGrantedBy, subject } from "./common-fields";
import type { Description } from "./description";
import { end, instant, nullable, reference, references } from "./value-types";

export const assignment = {
  key: ["user", "role", "unit"],
  fields: {
    user: subject("user"),
    role: subject("role"),
    unit: {
      purpose: "place",
      type: nullable(reference("unit")),
      default: null,
      // It is in the key, so another unit makes another assignment.
      widens: (before, after) => before !== null && before !== after,
      phrase: (unit, { ref }) => (unit === null ? [] : [" at ", ref("unit", unit)]),
    },
    from: {
      purpose: "period",
      type: nullable(instant),
      default: null,
      widens: (before, after) => (after ?? -Infinity) < (before ?? -Infinity),
      phrase: (from) => (from === null ? [] : [" from ", { instant: from }]),
    },
    until: {
      purpose: "period",
      type: nullable(end),
      default: null,
      widens: (before, after) => (after ?? Infinity) > (before ?? Infinity),
      phrase: (until) => (until === null ? [] : [" until ", { instant: until, isEnd: true }]),
    },
    except: {
      purpose: "restriction",
      type: references("transaction"),
      default: NO_IDS,
      // A restriction that went with its deleted transaction widens nothing.
      widens: (before, after, exists) => before.some((id) => !after.includes(id) && exists(id)),
      phrase: (ids, { ref }) => [", except ", ...listed(ids.map((id) => ref("transaction", id)))],
    },
    selfGrantedBy,
  },
} satisfies Description<Assignment>;
