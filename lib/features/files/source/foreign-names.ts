import { quote, toNameKey } from "@/lib/engine/model/names";
import type { Problem } from "@/lib/engine/model/refusal";

/**
 * Detects names that differ in another system but would be the same user, role or unit here, where case
 * is ignored. Merging them would pool their access.
 */
export class ForeignNames {
  readonly problems: Problem[] = [];
  private readonly known = new Map<
    string,
    { name: string; origin: string; isReported?: boolean }
  >();

  /** `origin` distinguishes two things that are given exactly the same name. Returns the name. */
  claim(kind: "user" | "role" | "unit", name: string, origin: string, where: () => string): string {
    const key = `${kind} ${toNameKey(name)}`;
    const first = this.known.get(key) ?? { name, origin };
    this.known.set(key, first);
    if ((first.name !== name || first.origin !== origin) && !first.isReported) {
      first.isReported = true;
      this.problems.push({
        code: "invalid",
        message: `${where()}: ${quote(name)} and another ${kind}, ${quote(first.name)}, would become one in Rolebook. Rename one of them.`,
      });
    }
    return name;
  }
}
