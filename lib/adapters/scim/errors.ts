import { HttpError } from "@/lib/adapters/http/route";

const TYPES = [
  "invalidFilter",
  "invalidPath",
  "invalidSyntax",
  "invalidValue",
  "mutability",
  "noTarget",
  "tooMany",
] as const;
type ScimType = (typeof TYPES)[number];

export const scimError = (type: ScimType, detail: string): HttpError =>
  new HttpError(400, type, detail);

export function reject(type: ScimType, detail: string): never {
  throw scimError(type, detail);
}

/** Runs the work, and returns its rejection instead of throwing it. */
export function rejectionOf(work: () => unknown): HttpError | undefined {
  try {
    work();
    return undefined;
  } catch (error) {
    if (error instanceof HttpError) return error;
    throw error;
  }
}

/** RFC 7644, section 3.12. */
export function errorBody(status: number, code: string, detail: string): object {
  const scimType =
    code === "exists"
      ? "uniqueness"
      : (TYPES.find((type) => type === code) ?? (status === 400 ? "invalidValue" : undefined));
  return {
    schemas: ["urn:ietf:params:scim:api:messages:2.0:Error"],
    status: String(status),
    scimType,
    detail,
  };
}
