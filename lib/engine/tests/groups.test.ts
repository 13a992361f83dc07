import fc from "fast-check";
import { expect, test } from "vitest";
import { Groups } from "../state/groups";
import { check } from "../testing/histories";

const KEYS = [0, 1];
const MEMBERS = Array.from({ length: 14 }, (_, i) => i);
const writes = fc.array(
  fc.tuple(
    fc.constantFrom(...KEYS),
    fc.constantFrom(...MEMBERS),
    // Facts look like members, so that a search among both would be noticed.
    fc.option(fc.constantFrom(...MEMBERS), { freq: 3 }),
  ),
  { maxLength: 60, size: "max" },
);

const readingOf = (map) => ({
  size: map.size,
  entries: [...map],
  keys: [...map.keys()],
  values: [...map.values()],
  found: MEMBERS.map((member) => [map.has(member), map.get(member)]),
});

test("every version of a group reads as a Map with the same writes would, small or large", () =>
  check(
    fc.property(fc.array(fc.tuple(writes, fc.boolean()), { maxLength: 6 }), (forks) => {
      let newest = { groups: new Groups(), maps: KEYS.map(() => new Map()) };
      const versions = [newest];
      for (const [written, isPromoted] of forks) {
        const groups = new Groups(newest.groups);
        const maps = newest.maps.map((map) => new Map(map));
        for (const [key, member, fact] of written) {
          groups.set(key, member, fact);
          if (fact === null) maps[key].delete(member);
          else maps[key].set(member, fact);
        }
        versions.push({ groups, maps });
        if (!isPromoted) continue;
        groups.promote();
        newest = { groups, maps };
      }
      for (const { groups, maps } of versions)
        expect(KEYS.map((key) => readingOf(groups.of(key)))).toEqual(maps.map(readingOf));
    }),
  ));
