// RFC 7644, section 3.5.2, with the forms that Entra ID and Okta send beside it.
import { quote } from "../engine/names";
import { isObject, named, readOne, readValue, withoutUrn } from "./attributes";
import type { Attribute, Resource, Schema } from "./attributes";
import { reject } from "./errors";
import { demandedOf, parseFilter, testOf } from "./filter";

type Op = "add" | "replace" | "remove";

const MOST_OPERATIONS = 1000;
const PATH = /^([\w$-]+)(?:\[(.+)\])?(?:\.([\w$-]+))?$/s;

export function fieldOf(object: unknown, name: string): unknown {
  return isObject(object)
    ? Object.entries(object).find(([key]) => key.toLowerCase() === name.toLowerCase())?.[1]
    : undefined;
}

/** A list of values with no filter. To remove with a value is to remove only that value. */
function patchList(op: Op, attribute: Attribute, old: readonly Resource[], value: unknown): Resource[] {
  const given = readValue(attribute, value) as Resource[];
  if (op === "replace") return given;
  if (op === "remove" && (value === undefined || value === null)) return [];
  if (given.some((each) => each.value === undefined))
    reject("invalidValue", `Each of ${attribute.name} needs a value.`);
  // One address may be listed under two types.
  const keys = new Set(given.map(({ value, type }) => JSON.stringify([value, type])));
  const others = old.filter(
    ({ value, type }) => ![type, undefined].some((as) => keys.has(JSON.stringify([value, as]))),
  );
  if (op === "remove") return others;
  return [
    ...(given.some(({ primary }) => primary) ? others.map((each) => ({ ...each, primary: false })) : others),
    ...given,
  ];
}

function patchPath(
  schema: Schema,
  attributes: readonly Attribute[],
  resource: Resource,
  op: Op,
  fullPath: string,
  value: unknown,
): void {
  const path = withoutUrn(schema, fullPath.trim());
  // What Rolebook does not keep is passed over, so that it can't hold up a deactivation in the same request.
  if (/^urn:/i.test(path)) return;
  const [, name, filterText, partName] =
    PATH.exec(path) ?? reject("invalidPath", `The path ${quote(fullPath)} can't be read.`);
  const attribute = named(attributes, name);
  const part = named(attribute?.subAttributes, partName);
  if (!attribute || attribute.mutability || (partName && attribute.subAttributes && !part)) return;
  if ((partName && !part) || (filterText && !attribute.multiValued))
    reject("invalidPath", `${attribute.name} has no ${quote(fullPath)}.`);
  if (op !== "remove" && value === undefined)
    reject("invalidValue", `The operation on ${quote(fullPath)} has no value.`);

  const old = resource[attribute.name];
  const edited = (item: unknown): Resource => ({
    ...(item as Resource),
    ...(part
      ? { [part.name]: op === "remove" ? undefined : readOne(part, value) }
      : (readOne(attribute, value) as Resource)),
  });
  if (!attribute.multiValued) {
    if (!part && (op === "remove" || value === null)) resource[attribute.name] = undefined;
    else resource[attribute.name] = attribute.subAttributes ? edited(old) : readOne(attribute, value);
    return;
  }
  const items = (old ?? []) as Resource[];
  if (!filterText && !part) return void (resource[attribute.name] = patchList(op, attribute, items, value));

  const filter = filterText ? parseFilter(filterText, schema) : undefined;
  const matches = filter ? testOf(filter, attribute.subAttributes ?? []) : () => true;
  if (op === "remove" && !part) resource[attribute.name] = items.filter((item) => !matches(item));
  else if (op === "remove" || items.some(matches))
    resource[attribute.name] = items.map((item) => (matches(item) ? edited(item) : item));
  else {
    // Entra gives a first address as a change to `emails[type eq "work"].value`.
    const type = demandedOf(filter, "type");
    if (filter && type === undefined) reject("noTarget", `Nothing matches ${quote(fullPath)}.`);
    resource[attribute.name] = [...items, edited({ type })];
  }
}

/** The resource as the operations on these attributes leave it. */
export function patched(schema: Schema, attributes: readonly Attribute[], original: Resource, body: unknown): Resource {
  const operations = fieldOf(body, "Operations");
  if (!Array.isArray(operations) || operations.length === 0 || operations.length > MOST_OPERATIONS)
    return reject("invalidSyntax", `Operations must be a list of 1 to ${MOST_OPERATIONS}.`);
  const resource = { ...original };
  for (const operation of operations as unknown[]) {
    const [word, path, value] = ["op", "path", "value"].map((field) => fieldOf(operation, field));
    const op = (["add", "replace", "remove"] as const).find(
      (each) => typeof word === "string" && each === word.toLowerCase(),
    );
    if (!op) return reject("invalidSyntax", "Each op must be add, replace or remove.");
    if (typeof path === "string" && path !== "") patchPath(schema, attributes, resource, op, path, value);
    else if (path) reject("invalidPath", "A path must be text.");
    else if (op === "remove") reject("noTarget", "To remove needs a path.");
    else if (!isObject(value)) reject("invalidValue", "Without a path, the value must be an object.");
    else {
      const { [schema.id]: wrapped, ...plain } = value;
      for (const [key, each] of Object.entries({ ...plain, ...(isObject(wrapped) && wrapped) }))
        patchPath(schema, attributes, resource, op, key, each);
    }
  }
  return resource;
}
