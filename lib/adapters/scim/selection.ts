// RFC 7644, section 3.9: `attributes` and `excludedAttributes`.
import { isObject, wholeExtensionIn, withoutUrn } from "./attributes";
import type { Resource, Schema } from "./attributes";

interface Selection {
  /** Whether any of the attribute is to be shown. */
  wants(attribute: string): boolean;
  pick(resource: Resource): Resource;
}

function keeping(object: Resource, isKept: (name: string) => boolean): Resource {
  return Object.fromEntries(Object.entries(object).filter(([name]) => isKept(name)));
}

export function selectionOf(schema: Schema, attributes?: string, excluded?: string): Selection {
  // A filter, as in `emails[type eq "work"]`, is not valid here. It is ignored, which selects all
  // the values.
  const paths = (attributes ?? excluded ?? "")
    .replace(/\[[^[\]]*\]/g, "")
    .split(",")
    .flatMap((path) => wholeExtensionIn(schema, path.trim()) ?? withoutUrn(schema, path.trim()))
    .map((path) => path.toLowerCase());
  const listed = new Set(paths);
  const parents = new Set(
    paths.filter((path) => path.includes(".")).map((path) => path.split(".", 1)[0]),
  );
  const isListed = (path: string): boolean => listed.has(path.toLowerCase());
  const hasPartListed = (name: string): boolean => parents.has(name.toLowerCase());
  const isOnly = attributes !== undefined;
  const wants = (name: string): boolean =>
    name === "id" || (isOnly ? isListed(name) || hasPartListed(name) : !isListed(name));

  function partsOf(name: string, value: unknown): unknown {
    if (isListed(name) || !hasPartListed(name)) return value;
    if (Array.isArray(value)) return value.map((each) => partsOf(name, each));
    return isObject(value)
      ? keeping(value, (part) => isListed(`${name}.${part}`) === isOnly)
      : value;
  }
  return {
    wants,
    pick: (resource) =>
      Object.fromEntries(
        Object.entries(keeping(resource, wants)).map(([name, value]) => [
          name,
          partsOf(name, value),
        ]),
      ),
  };
}
