import { includesAccess } from "../model/access";
import type { Allocation } from "../model/types";
import { accessInWords } from "../model/words";
import { selfGrantedBy, subject } from "./common-fields";
import type { Description } from "./description";
import { access, nullable, text } from "./value-types";

export const allocation = {
  key: ["role", "transaction"],
  fields: {
    role: subject("role"),
    transaction: subject("transaction"),
    access: {
      purpose: "restriction",
      type: nullable(access),
      default: null,
      widens: (before, after) =>
        before !== null && (after === null || !includesAccess(before, after)),
      phrase: (narrowed) => (narrowed ? [`, only ${accessInWords(narrowed)}`] : []),
    },
    onlyOwn: {
      purpose: "restriction",
      type: nullable(text),
      default: null,
      widens: (before, after) => before !== null && before !== after,
      phrase: (property) => (property ? [`, own records by ${property}`] : []),
    },
    selfGrantedBy,
  },
} satisfies Description<Allocation>;
