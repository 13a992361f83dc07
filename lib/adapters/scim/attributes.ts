// The attributes that Rolebook keeps. Discovery, filters, PATCH and the reading of a body all go by
// these.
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

interface Extension {
  readonly id: string;
  readonly name: string;
  readonly description: string;
  readonly attributes: readonly Attribute[];
}

export interface Schema {
  readonly id: string;
  readonly name: "User" | "Group";
  readonly attributes: readonly Attribute[];
  /** Its attributes are handled like the core's, and are put under its URN only in an answer. */
  readonly extension?: Extension;
  /** Attributes that clients rightly send, and that Rolebook does not keep. In lower case. */
  readonly discarded: ReadonlySet<string>;
}

const text = (name: string, more: Partial<Attribute> = {}): Attribute => ({
  name,
  type: "string",
  ...more,
});
const complex = (
  name: string,
  subAttributes: Attribute[],
  more: Partial<Attribute> = {},
): Attribute => ({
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
    [
      text("resourceType"),
      { name: "created", type: "dateTime" },
      { name: "lastModified", type: "dateTime" },
    ],
    { mutability: "readOnly" },
  ),
];

const NAME_PARTS = [
  "formatted",
  "familyName",
  "givenName",
  "middleName",
  "honorificPrefix",
  "honorificSuffix",
];
const REFERENCE = [
  text("value", { caseExact: true }),
  text("display", { mutability: "readOnly" }),
  text("type", { mutability: "readOnly" }),
];

const words = (list: string): Set<string> => new Set(list.toLowerCase().split(/\s+/));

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
    text("title"),
    { name: "active", type: "boolean" },
    complex("emails", [text("value"), text("type"), { name: "primary", type: "boolean" }], {
      multiValued: true,
    }),
    complex("groups", REFERENCE, { multiValued: true, mutability: "readOnly" }),
  ],
  // RFC 7643, section 4.3.
  extension: {
    id: "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User",
    name: "EnterpriseUser",
    description: "Enterprise User",
    attributes: [
      text("department"),
      complex("manager", [
        text("value", { caseExact: true }),
        text("displayName", { mutability: "readOnly" }),
      ]),
    ],
  },
  // The last line is the rest of the extension, whose URN Entra may leave out.
  discarded: words(`schemas nickName profileUrl userType preferredLanguage locale timezone password
    phoneNumbers ims photos addresses entitlements roles x509Certificates
    employeeNumber costCenter organization division`),
};

export const GROUP: Schema = {
  id: "urn:ietf:params:scim:schemas:core:2.0:Group",
  name: "Group",
  attributes: [
    text("displayName", { required: true, uniqueness: "server" }),
    complex("members", REFERENCE, { multiValued: true }),
  ],
  discarded: words("schemas description"),
};

export const attributesOf = (schema: Schema): Attribute[] => [
  ...COMMON,
  ...schema.attributes,
  ...(schema.extension?.attributes ?? []),
];

const isSameName = (a: string, b: string): boolean =>
  a.length === b.length && a.toLowerCase() === b.toLowerCase();

export function named(
  attributes: readonly Attribute[] | undefined,
  name: string | undefined,
): Attribute | undefined {
  return attributes?.find((attribute) => name !== undefined && isSameName(attribute.name, name));
}

function afterUrn(id: string, path: string): string | undefined {
  return path.toLowerCase().startsWith(`${id.toLowerCase()}:`)
    ? path.slice(id.length + 1)
    : undefined;
}

const firstNameIn = (path: string): string => path.split(/[.[]/, 1)[0] ?? "";

/** A path without its schema's URN. One to what is not kept of an extension keeps its URN. */
export function withoutUrn({ id, extension }: Schema, path: string): string {
  const extended = extension && afterUrn(extension.id, path);
  if (extended && named(extension.attributes, firstNameIn(extended))) return extended;
  return afterUrn(id, path) ?? path;
}

/** The attributes that a path stands for, if it is just the extension's URN. */
export function wholeExtensionIn({ extension }: Schema, path: string): string[] | undefined {
  return extension && isSameName(extension.id, path)
    ? extension.attributes.map(({ name }) => name)
    : undefined;
}

/** The resource as it is sent: with its schemas listed, and the extension's part under its URN. */
export function withSchemas({ id, extension }: Schema, resource: Resource): Resource {
  const entries = Object.entries(resource).filter(([, value]) => value !== undefined);
  const extended = entries.filter(([name]) => named(extension?.attributes, name));
  if (!extension || extended.length === 0) return { schemas: [id], ...resource };
  return {
    schemas: [id, extension.id],
    ...Object.fromEntries(entries.filter((entry) => !extended.includes(entry))),
    [extension.id]: Object.fromEntries(extended),
  };
}

/** Whether a path, as `withoutUrn` leaves it, is to something that is not kept. */
export function isDiscarded({ discarded }: Schema, path: string): boolean {
  if (/^urn:/i.test(path)) return !/^urn:ietf:params:scim:schemas:core:/i.test(path);
  // Clients add their own parts to a manager, such as an address.
  return discarded.has(firstNameIn(path).toLowerCase()) || /^manager\.(?!value$)/i.test(path);
}

export function isObject(value: unknown): value is Resource {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** One value may stand for a list of it, and null for an empty list. */
export function listIn(value: unknown): unknown[] {
  return Array.isArray(value) ? value : value === null || value === undefined ? [] : [value];
}

export function fieldOf(object: unknown, name: string): unknown {
  if (!isObject(object)) return undefined;
  const key = Object.keys(object).find((each) => isSameName(each, name));
  return key === undefined ? undefined : object[key];
}

const MAX_VALUE_LENGTH = 512;

/** One value, in the attribute's own type. Entra sends "False" for false. */
export function readOne(attribute: Attribute, value: unknown): unknown {
  if (value === null || value === undefined) return undefined;
  const wrong = (kind: string): never =>
    reject("invalidValue", `${attribute.name} must be ${kind}.`);
  if (attribute.subAttributes) {
    const isBare = typeof value !== "object" && named(attribute.subAttributes, "value");
    const object = isBare ? { value } : value;
    return isObject(object) ? readObject(attribute.subAttributes, object) : wrong("an object");
  }
  if (attribute.type === "boolean") {
    const word = typeof value === "object" ? "" : String(value).toLowerCase();
    return word === "true" ? true : word === "false" ? false : wrong("true or false");
  }
  const string = typeof value === "number" ? String(value) : value;
  const isText =
    typeof string === "string" &&
    string.length <= MAX_VALUE_LENGTH &&
    !/[\p{Cc}\p{Cs}]/u.test(string);
  return isText
    ? string
    : wrong(`text of at most ${MAX_VALUE_LENGTH} characters, with no control character`);
}

/**
 * The writable sub-attributes under their own spelling. One that is null is there, as undefined.
 */
function readObject(attributes: readonly Attribute[], object: Resource): Resource {
  const entries = Object.entries(object).flatMap(([name, value]) => {
    const attribute = named(attributes, name);
    return attribute && !attribute.mutability ? [[attribute.name, readOne(attribute, value)]] : [];
  });
  return Object.fromEntries(entries) as Resource;
}
