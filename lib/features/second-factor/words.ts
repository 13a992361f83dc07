import type { FactorRequirement } from "@/db/schema/sign-in";
import { plural } from "@/lib/base/plural";

export type { FactorRequirement };

export const FACTOR_WORDS = {
  passkey: "passkey",
  authenticator: "authenticator app",
  "recovery-code": "recovery code",
};

export function requirementInWords(requiredFor: FactorRequirement): string {
  return requiredFor === "built-in-roles" ? "everyone with a built-in role" : requiredFor;
}

/** "2 passkeys and 1 authenticator app". */
export function factorsInWords(factors: readonly { kind: keyof typeof FACTOR_WORDS }[]): string {
  const kinds = factors.map(({ kind }) => FACTOR_WORDS[kind]);
  return [...new Set(kinds)]
    .map((kind) => plural(kinds.filter((each) => each === kind).length, kind))
    .join(" and ");
}
