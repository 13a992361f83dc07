import { HttpError } from "../api/route";

const TYPES = ["invalidFilter", "invalidPath", "invalidSyntax", "invalidValue", "noTarget"] as const;

export function reject(type: (typeof TYPES)[number], detail: string): never {
  throw new HttpError(400, type, detail);
}

/** RFC 7644, section 3.12. */
export function errorBody(status: number, code: string, detail: string): object {
  const scimType =
    code === "exists"
      ? "uniqueness"
      : (TYPES.find((type) => type === code) ?? (status === 400 ? "invalidValue" : undefined));
  return { schemas: ["urn:ietf:params:scim:api:messages:2.0:Error"], status: String(status), scimType, detail };
}
