// The attributes that Rolebook keeps. Discovery, filters, PATCH and the reading of a body all go by these.
import { reject } from "./errors";

export interface Attribute {
  readonly name: string;
  readonly type: "string" | "boolean" | "dateTime" | "complex";
  readonly multiValued?: true;
  readonly required?: true;
  readonly caseExact?: true;
  readonly mutability?: "readOnly";
  readonly uniqueness?: "server";
  readonly subAttributes?: readonly Attribute[];
}

export type Resource = Record<string, unknown>;

export interface Schema {
  readonly id: string;
  readonly name: "User" | "Group";
  readonly attributes: readonly Attribute[];
}

const text = (name: string, more: Partial<Attribute> = {}): Attribute => ({ name, type: "string", ...more });
const complex = (name: string, subAttributes: Attribute[], more: Partial<Attribute> = {}): Attribute => ({
  name,
  type: "complex",
  subAttributes,
  ...more,
});

/** Every resource has these, and no schema lists them. */
const COMMON: readonly Attribute[] = [
  text("id", { caseExact: true, mutability: "readOnly" }),
  text("externalId", { caseExact: true }),
  complex(
    "meta",
    [text("resourceType"), { name: "created", type: "dateTime" }, { name: "lastModified", type: "dateTime" }],
    { mutability: "readOnly" },
  ),
];

const NAME_PARTS = ["formatted", "familyName", "givenName", "middleName", "honorificPrefix", "honorificSuffix"];
const REFERENCE = [text("value", { caseExact: true }), text("display", { mutability: "readOnly" })];

export const USER: Schema = {
  id: "urn:ietf:params:scim:schemas:core:2.0:User",
  name: "User",
  attributes: [
    text("userName", { required: true, uniqueness: "server" }),
    complex(
      "name",
      NAME_PARTS.map((part) => text(part)),
    ),
    text("displayName"),
    { name: "active", type: "boolean" },
    complex("emails", [text("value"), text("type"), { name: "primary", type: "boolean" }], { multiValued: true }),
    complex("groups", REFERENCE, { multiValued: true, mutability: "readOnly" }),
  ],
};

export const GROUP: Schema = {
  id: "urn:ietf:params:scim:schemas:core:2.0:Group",
  name: "Group",
  attributes: [
    text("displayName", { required: true, uniqueness: "server" }),
    complex("members", REFERENCE, { multiValued: true }),
  ],
};

export const attributesOf = (schema: Schema): Attribute[] => [...COMMON, ...schema.attributes];

export function named(attributes: readonly Attribute[] | undefined, name: string | undefined): Attribute | undefined {
  return attributes?.find((attribute) => attribute.name.toLowerCase() === name?.toLowerCase());
}

/** A path without its core schema's URN. An extension's keeps its own, and so names nothing here. */
export function withoutUrn(schema: Schema, path: string): string {
  return path.toLowerCase().startsWith(`${schema.id.toLowerCase()}:`) ? path.slice(schema.id.length + 1) : path;
}

export function isObject(value: unknown): value is Resource {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

const LONGEST_VALUE = 512;

/** One value, in the attribute's own type. Entra sends "False" for false. */
export function readOne(attribute: Attribute, value: unknown): unknown {
  if (value === null || value === undefined) return undefined;
  const wrong = (kind: string): never => reject("invalidValue", `${attribute.name} must be ${kind}.`);
  if (attribute.subAttributes) {
    const object = attribute.multiValued && typeof value !== "object" ? { value } : value;
    return isObject(object) ? readObject(attribute.subAttributes, object) : wrong("an object");
  }
  if (attribute.type === "boolean") {
    const word = typeof value === "object" ? "" : String(value).toLowerCase();
    return word === "true" ? true : word === "false" ? false : wrong("true or false");
  }
  const string = typeof value === "number" ? String(value) : value;
  const isText = typeof string === "string" && string.length <= LONGEST_VALUE && !/[\p{Cc}\p{Cs}]/u.test(string);
  return isText ? string : wrong(`text of at most ${LONGEST_VALUE} characters, with no control character`);
}

export function readValue(attribute: Attribute, value: unknown): unknown {
  return attribute.multiValued
    ? [value ?? []].flat().flatMap((each) => readOne(attribute, each) ?? [])
    : readOne(attribute, value);
}

/** The writable attributes under their own spelling. All others, a password among them, are dropped unread. */
export function readObject(attributes: readonly Attribute[], object: Resource): Resource {
  const entries = Object.entries(object).flatMap(([name, value]) => {
    const attribute = named(attributes, name);
    return attribute && !attribute.mutability && value !== null ? [[attribute.name, readValue(attribute, value)]] : [];
  });
  return Object.fromEntries(entries) as Resource;
}
