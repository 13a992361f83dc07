import type { User } from "../model/types";
import { knownByName, optionalText, subject } from "./common-fields";
import type { Description } from "./description";
import { end, flag, nullable, reference, text } from "./value-types";

export const user = {
  key: ["id"],
  fields: {
    id: subject("user"),
    // Applications, records and single sign-on know people by their name and email.
    name: knownByName,
    displayName: optionalText,
    email: {
      purpose: "identity",
      type: nullable(text),
      default: null,
      widens: (before, after) => after !== null && after !== before,
      phrase: (email) => [email === null ? ", with no email" : `, with the email ${email}`],
    },
    enabled: {
      purpose: "setting",
      type: flag,
      default: true,
      widens: (before, after) => after && !before,
      phrase: (enabled) => [enabled ? ", enabled" : ", disabled"],
    },
    leavesAt: {
      purpose: "setting",
      type: nullable(end),
      default: null,
      widens: (before, after) => (after ?? Infinity) > (before ?? Infinity),
      phrase: (leavesAt) =>
        leavesAt === null
          ? [", with no leaving date"]
          : [", leaving on ", { instant: leavesAt, isEnd: true }],
    },
    service: {
      purpose: "identity",
      type: flag,
      default: false,
      widens: (before, after) => before !== after,
      phrase: (service) => [service ? ", a service account" : ", a person"],
    },
    title: optionalText,
    department: optionalText,
    manager: { purpose: "detail", type: nullable(reference("user")), default: null },
  },
} satisfies Description<User>;
