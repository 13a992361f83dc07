import type { Inheritance } from "../model/types";
import { selfGrantedBy, subject } from "./common-fields";
import type { Description } from "./description";

export const inheritance = {
  key: ["senior", "junior"],
  fields: { senior: subject("role"), junior: subject("role"), selfGrantedBy },
} satisfies Description<Inheritance>;
