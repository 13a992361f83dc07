// A filter lists types, and families such as `user.*`. An empty one lets everything through.
import { byCodeUnit, quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import { eventCatalogue } from "./catalogue";

const familyOf = (type: string): string => `${type.split(".")[0]}.*`;

export interface EventFamily {
  /** Such as `user.*`. */
  readonly name: string;
  readonly types: { readonly type: string; readonly meaning: string }[];
}

/** What a filter may choose from. A test is sent whatever the filter. */
export function eventFamilies(): EventFamily[] {
  const families = new Map<string, EventFamily>();
  for (const { type, meaning } of eventCatalogue()) {
    if (type === "webhook.test") continue;
    const name = familyOf(type);
    const family = families.get(name) ?? { name, types: [] };
    family.types.push({ type, meaning });
    families.set(name, family);
  }
  return [...families.values()];
}

/** Refuses what matches no type, since a misspelt one would silently never fire. */
export function cleanFilter(typed: readonly string[]): string[] {
  const families = eventFamilies();
  const filter = [...new Set(typed.map((each) => each.trim()))];
  for (const each of filter) {
    const family = families.find(({ name }) => name === familyOf(each));
    const choices = family
      ? [...family.types.map(({ type }) => type), family.name]
      : families.map(({ name }) => name);
    if (each !== "*" && !choices.includes(each))
      refuse(
        "invalid",
        `There is no type of event ${quote(each)}. Choose from ${choices.join(", ")}.`,
      );
  }
  return filter.includes("*") ? [] : filter.sort(byCodeUnit);
}

export function passes(filter: readonly string[], type: string): boolean {
  return filter.length === 0 || filter.includes(type) || filter.includes(familyOf(type));
}
