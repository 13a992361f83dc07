import type { FactorRequirement } from "@/db/schema/sign-in";

export const FACTOR_WORDS = {
  passkey: "passkey",
  authenticator: "authenticator app",
  "recovery-code": "recovery code",
};

export function requirementInWords(requiredFor: FactorRequirement): string {
  return requiredFor === "built-in-roles" ? "everyone with a built-in role" : requiredFor;
}
