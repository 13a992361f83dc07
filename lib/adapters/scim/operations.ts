// Reads the body of a write as a list of operations: RFC 7644, section 3.5.2, and the forms that
// clients send beside it.
import type { Filter } from "scim2-parse-filter";
import { HttpError } from "@/lib/adapters/http/route";
import { yieldingToEventLoop } from "@/lib/base/event-loop";
import { quote } from "@/lib/engine/model/names";
import {
  attributesOf,
  fieldOf,
  isDiscarded,
  isObject,
  listIn,
  named,
  wholeExtensionIn,
  withoutUrn,
} from "./attributes";
import type { Attribute, Resource, Schema } from "./attributes";
import { reject, rejectionOf, scimError } from "./errors";
import { parseFilter } from "./filter";

const OPS = ["add", "replace", "remove"] as const;

export interface Operation {
  readonly op: (typeof OPS)[number];
  /** The path as it was sent, for messages. */
  readonly path: string;
  readonly attribute: Attribute;
  readonly filter?: Filter;
  readonly subAttribute?: Attribute;
  readonly value: unknown;
}

export interface WriteRequest {
  /** Otherwise the operations describe the whole resource. */
  readonly isPatch: boolean;
  /**
   * All that could be read, even after a failure, since a refused request must still take access
   * away.
   */
  readonly operations: readonly Operation[];
  /** The first thing that could not be read. */
  readonly failure: HttpError | undefined;
}

/** One attribute of an operation, with its path still unread. */
type Step = Pick<Operation, "op" | "path" | "value">;

const PATH = /^([\w$-]+)(?:\[(.+)\])?(?:\.([\w$-]+))?$/s;
const DISCARDED_SUB_ATTRIBUTES = ["display", "$ref"];

/**
 * The ids in `value eq "1" or value eq "2"…`. It is how members are removed, so no limit on filters
 * applies to it.
 */
function idsListedIn(filter: string): string[] | undefined {
  const ids = filter.split(/ or /i).map((term) => /^value eq "([\w-]+)"$/i.exec(term.trim())?.[1]);
  return ids.every((id) => id !== undefined) ? ids : undefined;
}

/** Empty for an attribute that Rolebook does not keep. */
function resolve(schema: Schema, { op, path, value }: Step): Operation[] {
  const local = withoutUrn(schema, path.trim());
  if (isDiscarded(schema, local)) return [];
  const [, name, filter, subName] =
    PATH.exec(local) ?? reject("invalidPath", `The path ${quote(path)} can't be read.`);
  const unknownPath = (): never => reject("invalidPath", `A ${schema.name} has no ${quote(path)}.`);
  const attribute = named(attributesOf(schema), name) ?? unknownPath();
  const subAttribute = named(attribute.subAttributes, subName);
  if (attribute.mutability ?? subAttribute?.mutability)
    reject("mutability", `${quote(path)} is read-only.`);
  if (subName && attribute.multiValued && DISCARDED_SUB_ATTRIBUTES.includes(subName.toLowerCase()))
    return [];
  if ((subName && !subAttribute) || (filter && !attribute.multiValued)) unknownPath();
  if (op !== "remove" && value === undefined)
    reject("invalidValue", `The operation on ${quote(path)} has no value.`);
  if (!filter) return [{ op, path, attribute, subAttribute, value }];
  const ids = op === "remove" && attribute.name === "members" ? idsListedIn(filter) : undefined;
  return ids
    ? [{ op, path, attribute, value: ids }]
    : [{ op, path, attribute, filter: parseFilter(filter, schema), subAttribute, value }];
}

/** The value as entries for the extension's attributes, if the path is just its URN. */
function extensionEntries(
  schema: Schema,
  path: string,
  value: unknown,
): [string, unknown][] | undefined {
  const names = wholeExtensionIn(schema, path);
  if (!names) return undefined;
  if (value === null) return names.map((name) => [name, null]);
  return isObject(value)
    ? Object.entries(value).map(([name, each]) => [`${path}:${name}`, each])
    : [];
}

/** The attributes of an object, whether they stand alone or under a schema's URN. */
function entriesOf(schema: Schema, object: Resource): [string, unknown][] {
  const wrapped = fieldOf(object, schema.id);
  return [...Object.entries(object), ...(isObject(wrapped) ? Object.entries(wrapped) : [])].flatMap(
    ([path, value]) => extensionEntries(schema, path, value) ?? [[path, value]],
  );
}

/**
 * Okta and authentik repeat the resource's own id. A client that sends it is echoing what it read,
 * so that is no attempt to change it.
 */
function stepsIn(schema: Schema, id: string, op: Step["op"], object: Resource): Step[] {
  const isEcho = [id, Number(id)].includes(fieldOf(object, "id") as string);
  return entriesOf(schema, object).flatMap(([path, value]) => {
    const attribute = named(attributesOf(schema), withoutUrn(schema, path).split(/[.[]/, 1)[0]);
    const isUnassigned = value === null || (Array.isArray(value) && value.length === 0);
    const isIgnored =
      !attribute || attribute.name === "meta" || (attribute.mutability && (isEcho || isUnassigned));
    return isIgnored ? [] : { op, path, value };
  });
}

function stepsOf(schema: Schema, id: string, operation: unknown): (Step | HttpError)[] {
  const word = fieldOf(operation, "op");
  const path = fieldOf(operation, "path") ?? "";
  const value = fieldOf(operation, "value");
  const op = OPS.find((each) => typeof word === "string" && each === word.toLowerCase());
  if (!op) return [scimError("invalidSyntax", "Each op must be add, replace or remove.")];
  if (typeof path !== "string") return [scimError("invalidPath", "A path must be text.")];
  if (path === "id" && op !== "remove" && value === id) return [];
  const extended = extensionEntries(schema, path, op === "remove" ? null : value);
  if (extended) return extended.map(([part, each]) => ({ op, path: part, value: each }));
  if (path !== "" && path.toLowerCase() !== schema.id.toLowerCase()) return [{ op, path, value }];
  const steps = isObject(value) ? stepsIn(schema, id, op, value) : [];
  if (op === "remove") return [scimError("noTarget", "To remove needs a path."), ...steps];
  return isObject(value)
    ? steps
    : [scimError("invalidValue", "Without a path, the value must be an object.")];
}

function objectIn(body: unknown): Resource {
  return isObject(body) ? body : reject("invalidSyntax", "The body must be an object.");
}

export async function readPatch(schema: Schema, id: string, body: unknown): Promise<WriteRequest> {
  const listed = listIn(fieldOf(objectIn(body), "Operations"));
  const operations: Operation[] = [];
  let failure =
    listed.length > 0
      ? undefined
      : scimError("invalidSyntax", "Operations must list at least one operation.");
  // SCIM 1.1 sends the attributes themselves. That is refused, but read for what it takes away.
  for await (const operation of yieldingToEventLoop(
    failure ? [{ op: "add", value: body }] : listed,
  )) {
    for await (const step of yieldingToEventLoop(stepsOf(schema, id, operation))) {
      const rejection =
        step instanceof HttpError
          ? step
          : rejectionOf(() => operations.push(...resolve(schema, step)));
      failure ??= rejection;
    }
  }
  return { isPatch: true, operations, failure };
}

/**
 * The body of a POST or PUT. What is read-only or not kept, a password for one, is dropped unread.
 */
export function readResource(schema: Schema, body: unknown): WriteRequest {
  const operations = entriesOf(schema, objectIn(body)).flatMap(([path, value]): Operation | [] => {
    // Okta can be set up to send `manager.value` as one name.
    const name = withoutUrn(schema, path).replace(/^manager\.value$/i, "manager");
    const attribute = named(attributesOf(schema), name);
    return attribute && !attribute.mutability ? { op: "replace", path, attribute, value } : [];
  });
  return { isPatch: false, operations, failure: undefined };
}
