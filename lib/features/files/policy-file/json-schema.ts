import { z } from "zod";
import { policyFileSchema } from "./schema";

/**
 * The policy file's JSON Schema, for editors and linters. It is generated from the schema that
 * reads the file, so the two can't drift.
 */
export function policyJsonSchema(): object {
  const schema = z.toJSONSchema(policyFileSchema, {
    io: "input",
    unrepresentable: "any",
    target: "draft-7",
  });
  function withBareNames(_key: string, value: unknown): unknown {
    return typeof value === "object" && value && Reflect.get(value, "bare")
      ? { anyOf: [{ type: "string" }, { ...value, bare: undefined }] }
      : value;
  }
  return {
    ...(JSON.parse(JSON.stringify(schema, withBareNames)) as object),
    title: "Rolebook policy file",
  };
}
