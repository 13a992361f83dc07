import type { ChangeOf } from "@/lib/engine/model/changes";

type Period = Pick<ChangeOf<"assignUser">, "from" | "until">;

function inOrder(...instants: (string | null | undefined)[]): string[] {
  return instants
    .filter((instant): instant is string => Boolean(instant))
    .sort((a, b) => Date.parse(a) - Date.parse(b));
}

/** The time that is in both periods, so that a period typed for a copy can only shorten it. */
export function overlapOf(a: Period, b: Period): Required<Period> {
  return {
    from: inOrder(a.from, b.from).at(-1) ?? null,
    until: inOrder(a.until, b.until)[0] ?? null,
  };
}
