// What operations do to a resource: RFC 7644, sections 3.5.2.1 to 3.5.2.3. A group's members are in
// members.ts.
import type { Filter } from "scim2-parse-filter";
import { yieldingToEventLoop } from "@/lib/base/event-loop";
import { foldCase, quote } from "@/lib/engine/model/names";
import { fieldOf, listIn, named, readOne } from "./attributes";
import type { Attribute, Resource } from "./attributes";
import { reject } from "./errors";
import { demandedOf, newBudget, testOf } from "./filter";
import type { Budget } from "./filter";
import type { Operation } from "./operations";

const MAX_LIST_LENGTH = 100;

/**
 * What the operation sets its target to. Some clients wrap that in a list, as in `[{"value":
 * "False"}]`.
 */
export function singleValueOf({ op, attribute, subAttribute, value }: Operation): unknown {
  if (op === "remove") return undefined;
  const target = subAttribute ?? attribute;
  if (!Array.isArray(value) || value.length !== 1) return readOne(target, value);
  const [only] = value as unknown[];
  return readOne(target, target.subAttributes ? only : (fieldOf(only, "value") ?? only));
}

/** Leaves one value primary: the first of those just `written`, or else the first of all. */
export function withOnePrimary(
  items: readonly Resource[],
  written: readonly Resource[] = [],
): Resource[] {
  const chosen = [...written, ...items].find(({ primary }) => primary);
  return items.map((item) =>
    item.primary && item !== chosen ? { ...item, primary: false } : item,
  );
}

function checkLength({ name }: Attribute, items: readonly unknown[]): void {
  if (items.length > MAX_LIST_LENGTH)
    reject("invalidValue", `${name} may have at most ${MAX_LIST_LENGTH} values.`);
}

/** A list with no filter. To remove with a value is to remove only that value. */
function patchList({ op, attribute, value }: Operation, old: readonly Resource[]): Resource[] {
  checkLength(attribute, listIn(value));
  const given = listIn(value).flatMap((each) => readOne(attribute, each) ?? []) as Resource[];
  if (op === "replace") return withOnePrimary(given);
  if (op === "remove" && (value === undefined || value === null)) return [];
  if (given.some((each) => each.value === undefined))
    reject("invalidValue", `Each of ${attribute.name} needs a value.`);
  const isSame = (a: unknown, b: unknown): boolean => foldCase(String(a)) === foldCase(String(b));
  // One address may be listed under two types.
  const isMeant = (item: Resource, sent: Resource): boolean =>
    isSame(item.value, sent.value) && (sent.type === undefined || isSame(item.type, sent.type));
  if (op === "remove") return old.filter((item) => !given.some((sent) => isMeant(item, sent)));
  const items = [...old];
  const written = given.map((sent) => {
    const at = items.findIndex((item) => isMeant(item, sent));
    const item = { ...items[at], ...sent };
    items[at < 0 ? items.length : at] = item;
    return item;
  });
  return withOnePrimary(
    items,
    written.filter((item, i) => given[i]?.primary && items.includes(item)),
  );
}

/** The value that a filter of nothing but `eq` and `and` describes. */
function describedBy(filter: Filter, attribute: Attribute): Resource | undefined {
  if (filter.op === "and") {
    const parts = filter.filters.map((each) => describedBy(each, attribute));
    return parts.includes(undefined) ? undefined : (Object.assign({}, ...parts) as Resource);
  }
  if (filter.op !== "eq") return undefined;
  const subAttribute = named(attribute.subAttributes, filter.attrPath);
  return subAttribute && { [subAttribute.name]: readOne(subAttribute, filter.compValue) };
}

/** The values of a list that a filter selects, or a sub-attribute of them. */
function patchSelected(operation: Operation, old: readonly Resource[], spend: Budget): Resource[] {
  const { op, path, attribute, filter, subAttribute } = operation;
  const value = singleValueOf(operation);
  const selected = filter ? old.filter(testOf(filter, attribute.subAttributes ?? [], spend)) : old;
  if (value === undefined && (subAttribute?.name ?? "value") === "value")
    return old.filter((item) => !selected.includes(item));
  const change = subAttribute ? { [subAttribute.name]: value } : (value as Resource);
  if (selected.length > 0 || value === undefined) {
    const isWhole = op === "replace" && !subAttribute;
    const items = old.map((item) =>
      selected.includes(item) ? { ...(!isWhole && item), ...change } : item,
    );
    return withOnePrimary(items, change.primary ? items.filter((item) => !old.includes(item)) : []);
  }
  // To replace what has no value is to add it. Entra also gives a first work address as a
  // replacement.
  const mayAdd = op === "add" || old.length === 0 || demandedOf(filter, "type") === "work";
  const described = mayAdd && (filter ? describedBy(filter, attribute) : {});
  const item = {
    ...(described || reject("noTarget", `Nothing matches ${quote(path)}.`)),
    ...change,
  };
  return withOnePrimary([...old, item], [item]);
}

function valueAfter(operation: Operation, old: unknown, spend: Budget): unknown {
  const { op, attribute, filter, subAttribute } = operation;
  if (attribute.multiValued) {
    const before = listIn(old) as Resource[];
    spend(before.length * listIn(operation.value).length);
    const items =
      filter || subAttribute
        ? patchSelected(operation, before, spend)
        : patchList(operation, before);
    checkLength(attribute, items);
    return items.length > 0 ? items : undefined;
  }
  if (op === "remove" && attribute.required)
    reject("mutability", `${attribute.name} is required, and can't be removed.`);
  const value = singleValueOf(operation);
  if (!attribute.subAttributes || (!subAttribute && value === undefined)) return value;
  const parts = {
    ...(old as Resource),
    ...(subAttribute ? { [subAttribute.name]: value } : (value as Resource)),
  };
  return Object.values(parts).some((part) => part !== undefined) ? parts : undefined;
}

export async function patched(
  original: Resource,
  operations: readonly Operation[],
): Promise<Resource> {
  const resource = { ...original };
  const spend = newBudget();
  for await (const operation of yieldingToEventLoop(operations)) {
    const { name } = operation.attribute;
    resource[name] = valueAfter(operation, resource[name], spend);
  }
  return resource;
}
